package rig

import "syscall"

// DieWithParent leaves no server behind when a test binary is killed.
func DieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

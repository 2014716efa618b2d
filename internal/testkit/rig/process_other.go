//go:build !linux

package rig

import "syscall"

// DieWithParent needs Linux.
func DieWithParent() *syscall.SysProcAttr { return nil }

//go:build unix

package highs

import "syscall"

const childNiceness = 15

// lowerPriority addresses the child's own process group, because on Linux a
// process id would reach only one thread. It is best effort.
func lowerPriority() {
	if syscall.Getpgrp() == syscall.Getpid() {
		_ = syscall.Setpriority(syscall.PRIO_PGRP, 0, childNiceness)
	}
}

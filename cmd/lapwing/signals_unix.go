//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// neverSuspend keeps a terminal from pausing the process: at Ctrl-Z, or when a
// process in the background writes to it.
func neverSuspend() { signal.Ignore(syscall.SIGTSTP, syscall.SIGTTOU) }

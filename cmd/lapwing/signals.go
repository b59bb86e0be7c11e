package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

// stopWithin is how long a command may take to stop. With the message that
// follows, the process ends within five seconds, whatever it is waiting for.
const stopWithin = 4200 * time.Millisecond

// What the running command has said about signals.
var (
	// takesContext is set for a command that has work to finish when it is stopped.
	takesContext atomic.Bool
	// inUse may hold a function that tells whether to go on without a terminal.
	inUse atomic.Pointer[func() bool]
)

// stopAtSignals returns a context that ends at Ctrl-C or SIGTERM, or when the
// terminal is closed, which must not leave a bias tee on. It ends the process if
// the command does not.
func stopAtSignals() context.Context {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		for s := range signals {
			if needed := inUse.Load(); s != syscall.SIGHUP || needed == nil || !(*needed)() {
				break
			}
		}
		signal.Ignore(syscall.SIGHUP) // which often comes twice
		signal.Stop(signals)          // so that a second Ctrl-C ends the process at once
		if stop(); !takesContext.Load() {
			exitNow("interrupted")
		}
		time.Sleep(stopWithin)
		exitNow("could not stop in time, so some work may be unfinished: check the disk, and what reads the output")
	}()
	return ctx
}

// exitNow ends the process, also when the terminal does not take the reason.
func exitNow(reason string) {
	time.AfterFunc(200*time.Millisecond, func() { os.Exit(exitFailure) })
	fmt.Fprintln(os.Stderr, "lapwing:", reason)
	os.Exit(exitFailure)
}

//go:build !unix

package main

// neverSuspend has nothing to do where a terminal cannot pause a process.
func neverSuspend() {}

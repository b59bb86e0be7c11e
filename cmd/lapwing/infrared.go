package main

type (
	encodeInfraredCmds   struct{}
	inspectInfraredCmds  struct{}
	simulateInfraredCmds struct{}
)

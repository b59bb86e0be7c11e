package main

type (
	encodeLoopCmds   struct{}
	inspectLoopCmds  struct{}
	simulateLoopCmds struct{}
)

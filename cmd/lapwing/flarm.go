package main

type (
	inspectAirCmds  struct{}
	simulateAirCmds struct{}
)

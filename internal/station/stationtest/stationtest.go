// Package stationtest lets tests feed a station without samples.
package stationtest

import (
	"context"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// Line returns a line, and a channel that gives the way to feed it once it runs.
func Line(name string) (lines.Line, <-chan func(event.Event)) {
	ready := make(chan func(event.Event), 1)
	return lines.Line{Name: name, Events: func(ctx context.Context, emit func(event.Event)) error {
		ready <- emit
		<-ctx.Done()
		return nil
	}}, ready
}

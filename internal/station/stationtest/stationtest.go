// Package stationtest lets tests feed a station without samples.
package stationtest

import (
	"context"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station"
)

// Line returns a line, and a channel that gives the way to feed it once it runs.
func Line(name string) (station.Line, <-chan func(event.Event)) {
	ready := make(chan func(event.Event), 1)
	return station.Line{Name: name, Events: func(ctx context.Context, emit func(event.Event)) error {
		ready <- emit
		<-ctx.Done()
		return nil
	}}, ready
}

// Package lapwing decodes racing transponders and aircraft from a radio's or a
// photodiode's samples. [Decode] takes a stream and returns its events, whose
// kinds are in package [event].
package lapwing

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
)

// ErrCutOff is wrapped by the error that ends a capture which stops within a
// sample, or before its header says. All that it held has been decoded.
var ErrCutOff = capture.ErrCutOff

// Options say what a stream is and what to listen for. What they leave at zero
// comes from the stream's header, or from the name of an [os.File]. Errors
// name them by the flags of the lapwing command.
type Options struct {
	// Format is cu8, cs8, cs16 or cf32 for bare IQ samples; u8, s8, s16 or f32
	// for bare real ones; or wav, sigmf, sr, uart or hex. (--format)
	Format string
	// Rate is in samples a second. (--rate)
	Rate float64
	// FreqHz is what the radio was tuned to, such as new(5e6). IQ samples need
	// it, and it may be 0 Hz. (--freq)
	FreqHz *float64
	// Start is the time of the first sample. FLARM needs it. (--time)
	Start time.Time
	// Position is where the receiver is. FLARM needs it. (--position)
	Position *Position
	// GeoidHeightM is the height of sea level above the WGS-84 ellipsoid there. It
	// is added to the heights of OGN trackers. (--geoid-height)
	GeoidHeightM float64
	// DeviceDB names a copy of the OGN device database, for registrations and
	// owners' wishes for privacy. (--device-db)
	DeviceDB string
	// LoopWidthM is the distance between a timing loop's two wires, which scales
	// the speeds. By default it is 0.3. (--loop-width)
	LoopWidthM float64
	// RC4Dir holds the learned RC4 transponders. By default it is the current
	// folder. (--rc4-dir)
	RC4Dir string

	// Protocols limits what is listened for. By default that is all that the
	// stream can hold. (--protocol)
	Protocols []event.Protocol
	// Frames asks for an event for every frame. (--frames)
	Frames bool
}

// Position is a place in degrees on WGS-84. North and east are positive.
type Position struct{ Lat, Lon float64 }

// Decode returns the events in r as they become known. They do not depend on
// how r cuts its bytes into reads, and the caller may keep them. An error comes
// with a nil event, and is the last item.
//
// The sequence can be used once. It reads r on the caller's goroutine, in
// bounded memory, and only while it is ranged over. It does not close r. A timing
// loop with interference also uses a second core, if there is one.
func Decode(r io.Reader, opts Options) iter.Seq2[event.Event, error] {
	return func(yield func(event.Event, error) bool) {
		ctx, stop := context.WithCancel(context.Background())
		defer stop()
		err := opts.decode(ctx, r, func(e event.Event) {
			if ctx.Err() == nil && !yield(e, nil) {
				stop()
			}
		})
		if err != nil && ctx.Err() == nil {
			yield(nil, err)
		}
	}
}

// decode reads no further once ctx has ended.
func (o Options) decode(ctx context.Context, r io.Reader, emit func(event.Event)) error {
	if p := o.Position; p != nil && !(math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180) {
		return fmt.Errorf("--position %g,%g is no place on Earth", p.Lat, p.Lon)
	}
	said := capture.Options{
		Format: capture.Format(o.Format), Rate: capture.Hertz(o.Rate), Freq: (*capture.Hertz)(o.FreqHz), Time: capture.Time{Time: o.Start},
	}
	source, err := capture.FromReader(context.WithoutCancel(ctx), r, said)
	if err != nil {
		return err
	}
	defer source.Close()

	cfg := decoder.Config{Signal: source.Signal, Frames: o.Frames}
	cfg.Protocols, cfg.Position = o.Protocols, (*geo.Point)(o.Position)
	cfg.LoopWidthM, cfg.RC4Dir = o.LoopWidthM, o.RC4Dir
	cfg.WorkBudget = source.WorkBudget()
	cfg.GeoidM, cfg.DeviceDB = o.GeoidHeightM, o.DeviceDB
	d, err := decoder.New(cfg, emit)
	if err != nil {
		return err
	}
	return cmp.Or(source.Play(ctx, d), d.Close())
}

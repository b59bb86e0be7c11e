// Package standin does the job of OpenStint's own decoder programs: it listens to
// one loop, prints what it hears and publishes it over ZeroMQ. It keeps no record
// and runs no race.
package standin

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/zeromq"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Config says what to listen to and where the lines go.
type Config struct {
	// Radios are taken in turn, as one stream. They must deliver the same kind of signal.
	Radios  []*radio.Radio
	Loop    decoder.LoopOptions
	Escapes decoder.Escapes
	// Frames asks for a printed line for every frame.
	Frames bool
	// UnixTime counts milliseconds from 1970, and not from the start of the run. A
	// live radio's then keep with the system's clock, and not with its crystal.
	UnixTime bool
	// Replay means that the radios play captures, which start with the run.
	Replay bool
	// Address is that of the PUB socket.
	Address string
	Out     io.Writer
	Log     *slog.Logger
}

// Run works until ctx or the last of the radios ends.
func Run(ctx context.Context, cfg Config) error {
	l := &listener{Config: cfg, clock: newSampleClock(cfg.UnixTime && !cfg.Replay, time.Now)}
	settings := feed.Settings{Station: feed.Station{Now: l.clock.now, LoopWidthM: cfg.Loop.LoopWidthM}, Zero: l.clock.at(0)}
	if cfg.UnixTime {
		settings.Zero = time.Unix(0, 0)
	}
	l.server = feed.NewServer(zeromq.Protocol, settings, cfg.Log)
	near, far := net.Pipe()
	l.server.Attach("standard output", near, zeromq.Print)
	printed := make(chan error, 1)
	go func() {
		_, err := io.Copy(cfg.Out, far)
		printed <- err
	}()
	err := l.listen(ctx)
	l.server.Close()
	return errors.Join(err, <-printed)
}

// listener is the [radio.Consumer] of all the radios.
type listener struct {
	Config
	clock    *sampleClock
	server   *feed.Server
	decoder  *decoder.Decoder // nil before the first samples
	signal   sample.Signal
	passings int
}

func (l *listener) listen(ctx context.Context) error {
	_, err := l.server.ListenTCP(l.Address)
	if err != nil {
		return err
	}
	for _, r := range l.Radios {
		if err = r.Run(ctx, l); err != nil || ctx.Err() != nil {
			break
		}
	}
	if l.decoder != nil {
		if err = errors.Join(err, l.decoder.Close()); err == nil && l.Replay && l.passings == 0 {
			l.Log.Warn("no passing was found in the capture: if it was not recorded as it was read, give --format, --rate or --freq",
				"read_as", capture.Describe(l.signal))
		}
	}
	return err
}

func (l *listener) Start(signal sample.Signal) (err error) {
	if l.decoder != nil {
		return nil
	}
	if !l.Replay {
		l.clock.begin()
	}
	l.signal = signal
	options := decoder.Options{LoopOptions: l.Loop, Escapes: l.Escapes}
	l.decoder, err = decoder.New(decoder.Config{Signal: signal, Options: options, Frames: l.Frames, LiveLines: 1}, l.hear)
	return err
}

func (l *listener) Write(samples []byte) (int, error) {
	n, err := l.decoder.Write(samples)
	l.clock.reached(l.decoder.Seconds())
	return n, err
}

func (l *listener) Skip(samples int64) error {
	err := l.decoder.Skip(samples)
	l.clock.reached(l.decoder.Seconds())
	return err
}

func (l *listener) Changed(status radio.Status) {
	switch {
	case status.Problem != "":
		l.Log.Warn(status.Problem)
	case status.State == radio.Receiving && status.Gaps > 0:
		l.Log.Warn("receiving, but samples have been lost", "gaps", status.Gaps, "seconds", status.LostSeconds)
	case status.State == radio.Receiving:
		l.Log.Info("receiving", "from", status.Device)
	}
}

func (l *listener) hear(e event.Event) {
	switch e := e.(type) {
	case *event.Notice:
		l.Log.Warn(e.Message)
		return
	case *event.Approach: // which reaches no feed
		return
	case *event.Passing:
		l.passings++
	}
	e.Head().Time = l.clock.at(e.Head().T)
	l.server.Publish("", 0, e)
}

package main

import (
	"cmp"
	"context"
	"net"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/feed/standin"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

// runAs is run for a binary that may have been started under the name of one of
// OpenStint's decoder programs. It then takes that program's flags.
func runAs(ctx context.Context, program string, args []string, con *console) int {
	switch name := strings.TrimSuffix(strings.ToLower(filepath.Base(program)), ".exe"); name {
	case "openstint_rtlsdr":
		return execute(ctx, name, &openStintRTLSDR{}, args, con)
	case "openstint_hackrf":
		return execute(ctx, name, &openStintHackRF{}, args, con)
	}
	return run(ctx, args, con)
}

// openStintFlags are those of both programs. Those without a letter are our own.
type openStintFlags struct {
	Serial      string   `short:"d" placeholder:"SERIAL" help:"The radio's serial number. By default, the first radio."`
	BiasTee     bool     `short:"b" help:"Power an amplifier through the aerial socket."`
	Port        uint16   `short:"p" default:"5556" help:"The port of the ZeroMQ publisher."`
	Host        string   `placeholder:"HOST" help:"Publish on this interface only, such as 127.0.0.1. By default, on all."`
	Monitor     bool     `short:"m" help:"Also print every frame."`
	SystemClock bool     `short:"t" help:"Give times as Unix milliseconds on the system's clock."`
	Storage     string   `short:"s" placeholder:"FOLDER" help:"Where the learned RC4 transponders are kept. By default, the current folder."`
	Capture     []string `short:"c" sep:"none" placeholder:"FILE" help:"Replay a capture in real time, or - for standard input, and then end. May be repeated."`

	Format capture.Format `placeholder:"NAME" help:"How a capture's samples are stored, if not as this program's radio gives them: cu8, cs8, cs16 or cf32."`
	Rate   capture.Hertz  `placeholder:"HZ" help:"A capture's samples a second, if not this program's usual rate."`
	Freq   capture.Hertz  `default:"5M" placeholder:"HZ" help:"What the radio is tuned to. By default, 5M."`

	Escapes decoder.Escapes `embed:""`
}

type openStintRTLSDR struct {
	Flags openStintFlags `embed:""`
	Gain  float64        `short:"g" default:"20" help:"The tuner's gain in dB."`
}

func (c *openStintRTLSDR) Run(ctx context.Context, con *console) error {
	return c.Flags.run(ctx, con, radio.RTLSDR, radio.Settings{Gain: &c.Gain}, capture.Options{Format: "cu8", Rate: 2.5e6})
}

type openStintHackRF struct {
	Flags openStintFlags `embed:""`
	LNA   int            `short:"l" name:"lna" default:"24" help:"The first gain in dB: 0 to 40, in steps of 8."`
	VGA   int            `short:"v" name:"vga" default:"20" help:"The second gain in dB: 0 to 62, in steps of 2."`
	Amp   bool           `short:"a" help:"Switch on the input amplifier."`
}

func (c *openStintHackRF) Run(ctx context.Context, con *console) error {
	// libhackrf rounds gains down to a step, so scripts may well give others.
	settings := radio.Settings{LNA: new(c.LNA &^ 7), VGA: new(c.VGA &^ 1), Amp: c.Amp}
	return c.Flags.run(ctx, con, radio.HackRF, settings, capture.Options{Format: "cs8", Rate: 10e6})
}

// run listens to a radio of some kind, or to captures of it in some format.
func (f openStintFlags) run(ctx context.Context, con *console, kind radio.Kind, settings radio.Settings, format capture.Options) error {
	sources := []radio.Source{{Kind: kind, Target: f.Serial}}
	if len(f.Capture) > 0 {
		sources, settings.Options = nil, capture.Options{Format: cmp.Or(f.Format, format.Format), Rate: cmp.Or(f.Rate, format.Rate)}
	}
	for _, path := range f.Capture {
		source := radio.Source{Kind: radio.File, Target: path}
		if path == "-" {
			source = radio.Source{Kind: radio.Stdin}
		}
		sources = append(sources, source)
	}
	settings.BiasTee, settings.Freq, settings.History = &f.BiasTee, &f.Freq, new(0.0)
	queued, finish := con.queued()
	defer finish()
	neverSuspend()
	cfg := standin.Config{
		Loop:     decoder.LoopOptions{RC4Dir: f.Storage, AutoLearn: true},
		Escapes:  f.Escapes,
		Frames:   f.Monitor,
		UnixTime: f.SystemClock,
		Replay:   len(f.Capture) > 0,
		Address:  net.JoinHostPort(f.Host, strconv.Itoa(int(f.Port))),
		Out:      con.out, // which is a client of the feed, with a queue of its own
		Log:      newLog(queued.err),
	}
	for _, source := range sources {
		r, err := radio.New(source, settings, nil, con.in)
		if err != nil {
			return err
		}
		cfg.Radios = append(cfg.Radios, r)
	}
	return standin.Run(ctx, cfg)
}

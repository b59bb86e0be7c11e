package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/message"
)

type learnCmd struct {
	File   string `arg:"" help:"A capture of about ten seconds with one RC4 car parked on the loop, or - for standard input."`
	RC4Dir string `name:"rc4-dir" placeholder:"FOLDER" help:"Where to keep it, as <number>.rc4. By default, the current folder."`
	fieldsFlag

	Capture capture.Options `embed:"" group:"Signal"`
}

func (cmd *learnCmd) Run(ctx context.Context, con *console) error {
	source, err := openCapture(ctx, con, cmd.File, cmd.Capture)
	if err != nil {
		return err
	}
	defer source.Close()

	playing, stop := context.WithCancel(ctx)
	defer stop()
	l := lesson{con: con, stop: stop}
	cfg := decoder.Config{Signal: source.Signal}
	cfg.Protocols, cfg.RC4Dir = []event.Protocol{event.RC4}, cmd.RC4Dir
	d, err := decoder.New(cfg, l.note)
	if err != nil {
		return wrongCall{err}
	}
	if err := d.Learn(true); err != nil {
		return err
	}
	ending := source.Play(playing, d)
	if errors.Is(ending, capture.ErrCutOff) {
		con.warnf("%v", ending)
	} else if ending != nil && playing.Err() == nil {
		return ending
	}
	if err := cmp.Or(d.Close(), l.failure()); err != nil {
		return err
	}
	return cmd.show(con,
		field{name: "id", value: l.done.ID},
		field{name: "payloads", value: l.done.Payloads},
		field{"file", filepath.Join(cmd.RC4Dir, l.done.ID+".rc4"), "rename it to give the car another number"})
}

// lesson follows the learning of one car.
type lesson struct {
	con         *console
	stop        func()
	done        *event.Learning
	notSaved    error
	interrupted bool
}

func (l *lesson) note(e event.Event) {
	switch e := e.(type) {
	case *event.Notice:
		if e.Code == message.RC4NotSaved.Code {
			l.notSaved = errors.New(e.Message)
			l.stop()
		} else if l.done == nil || e.Code != message.RC4Unlearned.Code {
			l.con.warnf("%s", e.Message)
		}
	case *event.Learning:
		switch {
		case e.State == event.LearningDone:
			l.done = e
			l.stop()
		case e.State == event.LearningStarted:
			fmt.Fprintf(l.con.err, "At %.1f s, one car is parked at %.1f dB. Learning it.\n", e.T, e.RSSIdB)
		case e.State == event.LearningInterrupted && l.notSaved == nil:
			l.interrupted = true
			fmt.Fprintf(l.con.err, "At %.1f s, it moved or another car came near. Starting again.\n", e.T)
		}
	}
}

func (l *lesson) failure() error {
	switch {
	case l.done != nil || l.notSaved != nil:
		return l.notSaved
	case l.interrupted:
		return errors.New("nothing was learned: the car must stand still, with no other near the loop, for five seconds or more")
	}
	return errors.New("nothing was learned: no RC4 car stood alone on the loop. Park one powered car on the loop, " +
		"keep the others a few metres away, and record ten seconds. `lapwing decode` shows what the capture holds")
}

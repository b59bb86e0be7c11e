package radio

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// script is a device that does the next thing each time that it is opened.
type script chan func(context.Context, *intake) error

func (s script) stream(ctx context.Context, in *intake) error { return (<-s)(ctx, in) }

func scripted(spells ...func(context.Context, *intake) error) *Radio {
	s := make(script, len(spells))
	for _, spell := range spells {
		s <- spell
	}
	return &Radio{run: live{s, slowSignal, usbLink}.run}
}

// deliverFor sends 10 ms at a time.
func deliverFor(ctx context.Context, in *intake, d time.Duration) {
	in.opened(Hardware{Device: "script"})
	for end := time.Now().Add(d); ctx.Err() == nil && time.Now().Before(end); {
		time.Sleep(10 * time.Millisecond)
		in.deliver(make([]byte, 400))
	}
}

func steady(ctx context.Context, in *intake) error {
	deliverFor(ctx, in, time.Hour)
	return ctx.Err()
}

func wantInStep(t *testing.T, got received) {
	t.Helper()
	if behind := time.Since(got.signal.Start) - duration(got.next, got.signal.Rate); behind < 0 || behind > 11*time.Millisecond {
		t.Errorf("the stream is %v behind the clock", behind)
	}
}

func TestTheStreamKeepsTimeThroughEveryFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		absent := func(context.Context, *intake) error { return errors.New("absent") }
		unplugged := func(ctx context.Context, in *intake) error {
			deliverFor(ctx, in, 2*time.Second)
			return errors.New("unplugged")
		}
		stalled := func(ctx context.Context, in *intake) error {
			deliverFor(ctx, in, 2*time.Second)
			<-ctx.Done()
			return ctx.Err()
		}
		hung := func(ctx context.Context, in *intake) error {
			deliverFor(ctx, in, 2*time.Second)
			time.Sleep(10 * time.Second)
			in.deliver(make([]byte, 40000)) // long after it was given up
			return nil
		}
		r := scripted(absent, absent, unplugged, absent, stalled, hung, steady)
		var got recorder
		start(t, r, &got)
		time.Sleep(30*time.Second + time.Millisecond)

		now := got.now()
		wantInStep(t, now)
		var problems []string
		for _, s := range now.changes {
			if s.Problem != "" {
				problems = append(problems, s.Problem[:6])
			}
		}
		if story := strings.Join(problems, ","); story != "absent,unplug,absent,no sam,the ra" {
			t.Errorf("the problems were %s", story)
		}
		if s := r.Status(); s.State != Receiving || s.Problem != "" || s.Reopens != 3 || s.Gaps != 3 || math.Abs(s.LostSeconds*1e4-float64(now.skipped)) > 1 {
			t.Errorf("the status is %+v, after skipping %d", s, now.skipped)
		}
	})
}

// sleeper is a consumer that is stuck for its first minute.
type sleeper struct{ recorder }

func (s *sleeper) Start(signal sample.Signal) error {
	time.Sleep(time.Minute)
	return s.recorder.Start(signal)
}

func TestAStuckConsumerCostsSamplesButNoTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := scripted(steady)
		var got sleeper
		start(t, r, &got)
		time.Sleep(65*time.Second + time.Millisecond)
		wantInStep(t, got.now())
		if s, want := r.Status(), 60-maxArrivals*0.01; s.Reopens != 0 || s.Gaps != 1 || math.Abs(s.LostSeconds-want) > 0.03 {
			t.Errorf("the status is %+v, not one gap of %g s", s, want)
		}
	})
}

type refuser struct{ recorder }

func (*refuser) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAConsumersErrorEndsTheRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := scripted(steady)
		if err := r.Run(t.Context(), &refuser{}); !errors.Is(err, io.ErrShortWrite) || r.Status().State != Ended {
			t.Errorf("got %v and %+v", err, r.Status())
		}
	})
}

// meddler lets the stream go on in the middle of a save.
type meddler struct {
	bytes.Buffer
	meddle func()
}

func (m *meddler) Write(p []byte) (int, error) {
	m.meddle()
	return m.Buffer.Write(p)
}

func TestSaveWritesTheEndOfTheStreamWhileItGoesOn(t *testing.T) {
	r, _ := newRadio(Settings{})
	if err := r.Save(io.Discard, "report", 0); !errors.Is(err, ErrNoHistory) {
		t.Errorf("before any samples: %v", err)
	}
	signal := slowSignal
	signal.Start = time.Unix(1779028200, 0).UTC()
	r.history.start(signal)
	data := counting(4 * 1000000)
	r.history.Add(data[:400])
	r.history.Skip(5000) // too long ago to be kept
	r.history.Add(data[400 : 4*900000])
	r.history.Skip(777)
	r.history.Add(data[4*900000:])

	saved := meddler{meddle: func() { r.history.Add(make([]byte, 4*200000)) }}
	if err := r.Save(&saved, "report", 30); err != nil {
		t.Fatal(err)
	}
	c, err := capture.FromReader(t.Context(), &saved.Buffer, capture.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if c.WorkBudget() != 30 {
		t.Errorf("the archive has a budget of %d", c.WorkBudget())
	}
	got := recorder{received: received{signal: c.Signal}}
	if err := c.Play(t.Context(), &got); err != nil {
		t.Fatal(err)
	}
	end := c.Start.Sub(signal.Start) + duration(got.next, c.Rate)
	if !bytes.HasSuffix(data, got.samples) || got.skipped != 777 || (end-duration(1005777, c.Rate)).Abs() > time.Microsecond {
		t.Errorf("got %d bytes with %d skipped, which end at %v", len(got.samples), got.skipped, end)
	}
	if extra := len(got.samples) - 30*40000; extra < 0 || extra > 2*historyPieceLen {
		t.Errorf("got %d bytes more than 30 s", extra)
	}
}

package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// band is curves that share a definition of SNR.
type band struct {
	name   string
	snr    string    // what the levels measure
	levels []float64 // in dB, rising
	curves []curve
}

// curve is how one kind of frame fares at each of its band's levels.
type curve struct {
	name    string
	class   string // its look, from style
	trial   func(levelDB float64, frames int, seed uint64) (trial, error)
	tallies []tally
}

// trial is a stream with frames at one level. Any that it has at other levels
// only prepare the receiver, and are not counted.
type trial struct {
	stream
	options decoder.Options
	// sent is called once the stream has been read.
	sent func() []event.Frame
}

type stream interface {
	io.Reader
	Signal() sample.Signal
}

// tally counts frames. A wrong one names a transponder that sent none at that time.
type tally struct{ sent, decoded, wrong int }

func (t tally) percent() float64 { return 100 * float64(t.decoded) / float64(t.sent) }

// measure fills in the tallies. Each trial has its own decoder and seed, so the
// order in which they run does not matter.
func measure(bands []band, frames int) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, b := range bands {
		for i := range b.curves {
			c := &b.curves[i]
			c.tallies = make([]tally, len(b.levels))
			for step, level := range b.levels {
				group.Go(func() (err error) {
					if c.tallies[step], err = c.try(level, frames, uint64(100*i+step)); err != nil {
						return fmt.Errorf("%s at %g dB: %w", c.name, level, err)
					}
					return nil
				})
			}
		}
	}
	return group.Wait()
}

func (c *curve) try(levelDB float64, frames int, seed uint64) (tally, error) {
	t, err := c.trial(levelDB, frames, seed)
	if err != nil {
		return tally{}, err
	}
	heard, _, err := decode(t, t.options)
	return score(t.sent(), heard, levelDB), err
}

// decode returns what the real decoder makes of a stream.
func decode(s stream, options decoder.Options) (frames []event.Frame, passings []event.Passing, err error) {
	d, err := decoder.New(decoder.Config{Signal: s.Signal(), Options: options, Frames: true}, func(e event.Event) {
		switch e := e.(type) {
		case *event.Frame:
			frames = append(frames, *e)
		case *event.Passing:
			passings = append(passings, *e)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	_, err = io.Copy(d, s)
	err = errors.Join(err, d.Close())
	return frames, passings, err
}

// toleranceS is how far a frame's time may be from the truth: under half the
// least time between two frames of one transponder.
const toleranceS = 400e-6

// score pairs each frame that was heard with at most one that was sent.
func score(sent, heard []event.Frame, levelDB float64) (t tally) {
	unheard := map[string][]event.Frame{}
	for _, f := range sent {
		unheard[f.ID] = append(unheard[f.ID], f)
		if f.SNRdB == levelDB {
			t.sent++
		}
	}
	for _, f := range heard {
		own := unheard[f.ID]
		i := slices.IndexFunc(own, func(s event.Frame) bool { return s.Protocol == f.Protocol && math.Abs(s.T-f.T) < toleranceS })
		if i < 0 {
			t.wrong++
			continue
		}
		if own[i].SNRdB == levelDB {
			t.decoded++
		}
		unheard[f.ID] = slices.Delete(own, i, i+1)
	}
	return t
}

// threshold returns the level at which the curve first climbs through a
// percentage, or NaN if it does not.
func (c *curve) threshold(levels []float64, percent float64) float64 {
	i := slices.IndexFunc(c.tallies, func(t tally) bool { return t.percent() >= percent })
	if i < 1 {
		return math.NaN()
	}
	below, above := c.tallies[i-1].percent(), c.tallies[i].percent()
	return levels[i-1] + (levels[i]-levels[i-1])*(percent-below)/(above-below)
}

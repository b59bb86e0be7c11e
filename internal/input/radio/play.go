package radio

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// playStep is how much of a file is handed over at a time. It trades the delay
// of events against the cost of waking.
const playStep = 20 * time.Millisecond

// playback is a source that is read from a capture.
type playback struct {
	name string
	open func(context.Context) (*capture.Capture, error)
	// paced is in real time, and repeat starts again at each end.
	paced, repeat bool
}

func (r *Radio) playFile(path string, opts capture.Options, repeat bool) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	open := func(ctx context.Context) (*capture.Capture, error) { return capture.Open(ctx, path, opts) }
	isPipe := info.Mode()&os.ModeNamedPipe != 0 // which can be read only once
	r.run = playback{name: path, open: open, paced: true, repeat: repeat && !isPipe}.run
	if isPipe {
		return nil
	}
	trial, err := open(context.Background())
	if err != nil {
		return err
	}
	defer trial.Close()
	if r.signal = trial.Signal; trial.Encoding == sample.Hex {
		return capture.OptionErrorf("%s is a log of packets, which has no pace to be played at: read it with `lapwing decode`", path)
	}
	return nil
}

// playStdin takes a pipe at the pace at which it is fed, for a radio may be behind it.
func (r *Radio) playStdin(stdin io.Reader, opts capture.Options) (err error) {
	isFile := false
	if f, ok := stdin.(*os.File); ok {
		info, err := f.Stat()
		isFile = err == nil && info.Mode().IsRegular()
	}
	open := func(ctx context.Context) (*capture.Capture, error) { return capture.FromReader(ctx, stdin, opts) }
	r.run = playback{name: "standard input", open: open, paced: isFile}.run
	r.signal, err = opts.BareSignal()
	return err
}

func (b playback) run(ctx context.Context, out *outlet) error {
	p := &player{ctx: ctx, out: out}
	for {
		before := p.played
		if err := b.playOnce(ctx, p); err != nil || !b.repeat || p.played == before {
			return err
		}
	}
}

// playOnce opens the capture, and adds all of it to the player's stream.
func (b playback) playOnce(ctx context.Context, p *player) error {
	c, err := b.open(ctx)
	if err != nil {
		return err
	}
	defer c.Close()
	switch was := p.out.signal; {
	case p.start.IsZero():
		p.start, p.paced = time.Now(), b.paced && c.Rate > 0
		if err := p.out.start(c.Signal, p.start); err != nil {
			return err
		}
		p.out.receiving(Hardware{Device: b.name, FixedGain: c.FixedGain()})
	case c.Encoding != was.Encoding || c.Rate != was.Rate || c.FreqHz != was.FreqHz:
		return fmt.Errorf("%s now has another format, rate or tuning: start Lapwing again to play it", b.name)
	}
	p.partial = nil
	return c.Play(ctx, p)
}

// player is a [capture.Sink] that passes on whole samples, none before its time.
type player struct {
	ctx     context.Context
	out     *outlet
	paced   bool
	start   time.Time
	played  int64
	partial []byte // less than a sample, between calls
}

func (p *player) Write(b []byte) (int, error) {
	size, rest := p.out.signal.Encoding.Size(), b
	if len(p.partial) > 0 {
		p.partial = append(p.partial, b...)
		rest = p.partial
	}
	for len(rest) >= size {
		n := p.step(int64(len(rest) / size))
		if err := p.wait(n); err != nil {
			return 0, err
		}
		if _, err := p.out.Write(rest[:int(n)*size]); err != nil {
			return 0, err
		}
		rest = rest[int(n)*size:]
	}
	p.partial = append(p.partial[:0], rest...)
	return len(b), nil
}

func (p *player) Skip(samples int64) error {
	for samples > 0 {
		n := p.step(samples)
		if err := p.wait(n); err != nil {
			return err
		}
		if err := p.out.Skip(n); err != nil {
			return err
		}
		samples -= n
	}
	return nil
}

// step returns how many of the samples at hand to pass on next.
func (p *player) step(samples int64) int64 {
	if !p.paced {
		return samples
	}
	return min(samples, 1+int64(p.out.signal.Rate*playStep.Seconds()))
}

// wait returns once the next samples are due, by the steady clock.
func (p *player) wait(samples int64) error {
	if p.played += samples; p.paced {
		sleep(p.ctx, duration(p.played, p.out.signal.Rate)-time.Since(p.start))
	}
	return p.ctx.Err()
}

// sleep ends early if ctx does.
func sleep(ctx context.Context, d time.Duration) {
	if d <= 0 {
		return
	}
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

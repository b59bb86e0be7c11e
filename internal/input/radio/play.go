package radio

import (
	"context"
	"io"
	"os"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// playStep is how much of a file is handed over at a time. It trades the delay
// of events against the cost of waking.
const playStep = 20 * time.Millisecond

type opener func(context.Context) (*capture.Capture, error)

func (r *Radio) playFile(path string, opts capture.Options) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	open := func(ctx context.Context) (*capture.Capture, error) { return capture.Open(ctx, path, opts) }
	r.run = opener(open).player(path, true)
	if info.Mode()&os.ModeNamedPipe != 0 {
		return nil // which can be read only once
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
	r.run = opener(open).player("standard input", isFile)
	r.signal, err = opts.BareSignal()
	return err
}

func (open opener) player(name string, paced bool) func(context.Context, *outlet) error {
	return func(ctx context.Context, out *outlet) error {
		c, err := open(ctx)
		if err != nil {
			return err
		}
		defer c.Close()
		return play(ctx, name, c, paced, out)
	}
}

func play(ctx context.Context, name string, c *capture.Capture, paced bool, out *outlet) error {
	p := &player{ctx: ctx, out: out, start: time.Now(), paced: paced && c.Rate > 0}
	if err := out.start(c.Signal, p.start); err != nil {
		return err
	}
	out.receiving(Hardware{Device: name, FixedGain: c.FixedGain()})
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

package setupcheck

import (
	"context"
	"errors"
	"time"

	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// firstSamplesLimit is how long a source that tells of no problem may stay silent.
const firstSamplesLimit = 15 * time.Second

// Run checks a source that nothing else is listening to, until there is a
// verdict. It calls show, on this goroutine, whenever the result may have changed.
func (c *Check) Run(ctx context.Context, source *radio.Radio, show func(Result)) error {
	// A pipe that falls silent stops the check's own clock.
	ctx, stop := context.WithTimeout(ctx, firstSamplesLimit+time.Duration((listenS+c.waitS)*float64(time.Second)))
	defer stop()
	r := &runner{check: c, show: show, stop: stop, silence: time.AfterFunc(firstSamplesLimit, stop)}
	defer r.silence.Stop()
	err := source.Run(ctx, r)
	if r.Decoder != nil {
		err = errors.Join(err, r.Close())
	}
	if status := source.Status(); ctx.Err() == nil { // it has ended by itself, and the last passings are out
		c.Changed(status)
	}
	c.Stop()
	return err
}

// runner is the [radio.Consumer] of a check.
type runner struct {
	*decoder.Decoder
	check   *Check
	show    func(Result)
	stop    func()
	silence *time.Timer
}

func (r *runner) Start(signal sample.Signal) (err error) {
	options := r.check.subject.Options
	options.AutoLearn = false // a check changes nothing
	if r.Decoder, err = decoder.New(decoder.Config{Signal: signal, Options: options, LiveLines: 1}, r.check.Hear); err != nil {
		return capture.OptionErrorf("%w", err)
	}
	r.check.Start(signal, r.Decoder)
	return nil
}

func (r *runner) Write(p []byte) (int, error) {
	r.silence.Stop()
	n, err := r.Decoder.Write(p)
	r.check.Wrote(p)
	r.tell()
	return n, err
}

func (r *runner) Skip(samples int64) error {
	r.silence.Stop()
	err := r.Decoder.Skip(samples)
	r.check.Skipped(samples)
	r.tell()
	return err
}

func (r *runner) Changed(status radio.Status) {
	if status.State != radio.Ended {
		r.check.Changed(status)
		r.tell()
	}
}

func (r *runner) tell() {
	if result := r.check.Result(); result.Verdict != nil {
		r.stop()
	} else {
		r.show(result)
	}
}

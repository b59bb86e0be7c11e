package radio

import (
	"errors"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// outlet is the way from every kind of source to the consumer. It keeps the
// radio's status and history.
type outlet struct {
	radio    *Radio
	consumer Consumer
	signal   sample.Signal
	inGap    bool
}

// start ties the stream to the wall clock, for the only time.
func (o *outlet) start(signal sample.Signal, first time.Time) error {
	if signal.Start.IsZero() {
		signal.Start = first.UTC()
	}
	o.signal = signal
	o.radio.history.start(signal)
	return o.consumer.Start(signal)
}

// Write takes whole samples.
func (o *outlet) Write(p []byte) (int, error) {
	if o.inGap {
		o.inGap = false
		o.consumer.Changed(o.radio.Status())
	}
	o.radio.history.Add(p)
	return o.consumer.Write(p)
}

func (o *outlet) Skip(samples int64) error {
	if samples <= 0 {
		return nil
	}
	if o.signal.Encoding != sample.UART { // whose silence is no loss
		o.radio.update(func(s *Status) {
			if s.LostSeconds += float64(samples) / o.signal.Rate; !o.inGap {
				s.Gaps++
			}
		})
		o.inGap = true
		o.radio.history.Skip(samples)
	}
	return o.consumer.Skip(samples)
}

// receiving says that samples have begun to come from device.
func (o *outlet) receiving(device Hardware) {
	o.radio.update(func(s *Status) {
		if s.Device != "" {
			s.Reopens++
		}
		s.Hardware = device
	})
	o.change(Receiving, nil)
}

func (o *outlet) change(state State, problem error) {
	status, changed := o.radio.update(func(s *Status) {
		if s.State, s.Problem = state, ""; problem != nil {
			s.Problem = problem.Error()
		}
		s.DriverFault = errors.As(problem, new(DriverError))
	})
	if changed {
		o.consumer.Changed(status)
	}
}

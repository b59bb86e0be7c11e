package decoder

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// band is a family of protocols that share one receiver.
type band struct {
	name      string
	protocols []event.Protocol
	// holds says why a stream cannot carry the band, and which flag would mend it.
	holds func(sample.Signal) error
	// open starts a receiver for those protocols that are in cfg.Protocols. The
	// events that it emits need T but not Time.
	open func(cfg Config, emit func(event.Event)) (receiver, error)
	// silent says what to try when nothing was heard.
	silent message.Kind
}

var bands = []band{loopBand, infraredBand, airBand}

// receiver turns one band of a stream into events.
type receiver interface {
	// receive takes the next samples. It must not change or keep them.
	receive(b block) error
	// skip moves the clock over samples that were lost.
	skip(samples int64)
	// flush ends the stream and emits all that is still held back.
	flush() error
	// report returns totals since the start.
	report() Report
}

// queueing is a receiver that may hold back the samples that it receives, while another
// core works on them. It still emits only from within its own methods.
type queueing interface {
	// catchUp emits all that those samples give. It must come before report.
	catchUp()
}

// block is a piece of the stream. Samples come BlockLen at a time, except before
// a gap or the end. The bytes of a UART or a text come as they arrive.
type block struct {
	iq    dsp.IQ    // complex samples, or
	real  []float32 // real samples, or
	bytes []byte    // anything else
}

// Report tells how one band's receiver has fared.
type Report struct {
	Band string
	// NoiseDB is the noise floor in the band, relative to full scale.
	NoiseDB float64
	// Detected counts what looked like the start of a frame, and Decoded what was one.
	Detected, Decoded int64
	// Unnamed counts those of Decoded that name no wanted transponder, and so are no frame events.
	Unnamed int64
	// Interference names what the receiver is cutting out of its band, as a phrase such
	// as "a steady tone at 5.120 MHz". It is empty when there is none.
	Interference string
	// InterferenceHarmless says that removing it costs the transponders nothing.
	InterferenceHarmless bool
	// Unreadable says that a transponder was there but could not be read. A remark says why.
	Unreadable bool
	// WorkBudget is a loop's, in percent. With [Config.LiveLines], BusiestLoad is the share of
	// this computer's time that the busiest signal would take. Over 1, it would fall behind.
	WorkBudget  int
	BusiestLoad float64
	// Remarks are for the operator.
	Remarks message.List
}

// Protocols returns all protocols that can be decoded.
func Protocols() []event.Protocol {
	var all []event.Protocol
	for _, b := range bands {
		all = append(all, b.protocols...)
	}
	return all
}

// choose returns the protocols to listen for: those asked for, if the stream
// can carry them all, or else all that it can carry.
func choose(signal sample.Signal, asked []event.Protocol) ([]event.Protocol, error) {
	for _, p := range asked {
		if !slices.Contains(Protocols(), p) {
			return nil, fmt.Errorf("unknown protocol %q: --protocol takes %s", p, join(Protocols()))
		}
	}
	var held []event.Protocol
	var reasons []string
	for _, b := range bands {
		own := b.among(asked)
		switch err := b.holds(signal); {
		case err == nil:
			held = append(held, b.protocols...)
		case len(own) == 0:
			reasons = append(reasons, err.Error())
		case len(own) == len(asked):
			return nil, err
		default:
			return nil, fmt.Errorf("--protocol names more bands than this stream holds, so give %s a source of its own", join(own))
		}
	}
	switch {
	case len(asked) > 0:
		return asked, nil
	case len(held) == 0:
		return nil, errors.New("this stream holds no signal that Lapwing knows:\n  " + strings.Join(reasons, "\n  "))
	}
	return held, nil
}

// join lists protocols with commas between them.
func join(protocols []event.Protocol) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(protocols), "[]"), " ", ", ")
}

// among returns the band's protocols that are in list.
func (b band) among(list []event.Protocol) []event.Protocol {
	return slices.DeleteFunc(slices.Clone(b.protocols), func(p event.Protocol) bool { return !slices.Contains(list, p) })
}

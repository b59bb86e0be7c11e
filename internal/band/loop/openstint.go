package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

const (
	// openStintChoices is the log of the 11 million numbers and time codes.
	openStintChoices = 16.2
	// runnerUpSlack is how far behind the best path, in nats, others are still
	// shown to the CRC. More hears weaker frames, and passes more wrong ones.
	runnerUpSlack = 4
)

// openStintCode is a soft Viterbi decoder that lets the CRC pick among the best paths.
type openStintCode struct {
	viterbi *dsp.Viterbi
	paths   []dsp.Path
}

func newOpenStintCode() *openStintCode {
	return &openStintCode{viterbi: dsp.NewViterbi([2]uint{openstint.PolynomialA, openstint.PolynomialB})}
}

func (c *openStintCode) decode(soft []int16, least int) message {
	if metric := c.viterbi.Run(soft); metric < least {
		return message{metric: metric, work: viterbiWork}
	}
	best := c.viterbi.Best()
	m := openStintMessage(best)
	if !m.valid {
		chosen := math.MinInt
		c.paths = c.viterbi.RunnersUp(c.paths[:0], best, min(runnerUpSlack*metricPerNat, best.Metric-least))
		for _, path := range c.paths {
			if other := openStintMessage(path); other.valid && path.Metric > chosen {
				m, chosen = other, path.Metric
			}
		}
	}
	m.metric, m.work = best.Metric, 2*viterbiWork
	return m
}

func openStintMessage(path dsp.Path) message {
	payload := openstint.Payload(path.Bits >> 16)
	_, isNumber := payload.Number()
	_, isTimecode := payload.Timecode()
	return message{
		payload: uint64(payload),
		valid:   (isNumber || isTimecode) && payload.CRC() == byte(path.Bits>>8),
		margin:  MaxEvidence, // the CRC keeps valid messages far apart
		repeats: isNumber,
	}
}

func (*openStintCode) identify(payload uint64) (event.Protocol, uint64) {
	return event.OpenStint, payload
}

func (*openStintCode) encodeSymbols(symbols []float32, payload uint64) {
	packed := openstint.Encode(openstint.Payload(payload))
	unpackSymbols(symbols, packed[:])
}

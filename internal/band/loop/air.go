package loop

import (
	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/amb"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

const (
	preambleLen = 16
	// edgeLen symbols before the preamble and after the message may be sent too.
	edgeLen    = 8
	maxMessage = amb.RC4Symbols
	maxSymbols = edgeLen + preambleLen + maxMessage + edgeLen

	// A filtered symbol spreads over pulseLen samples, and peaks at pulsePeak.
	pulseLen, pulsePeak = 16, 6
	// A segment is the samples that a frame can touch. It starts segmentLead
	// before the peak of the preamble's first symbol.
	segmentLead   = 2*edgeLen + pulsePeak
	maxSegmentLen = 2*maxSymbols + pulseLen
)

// air is what sets one protocol apart from the others.
type air struct {
	protocol   event.Protocol
	preamble   [preambleLen]float32
	messageLen int
	// reachHz is how far off the carrier can be.
	reachHz float64
	// crystal says that it is nearly always within a few hundred hertz.
	crystal bool
	// leastEnergy over the frame, against the noise, is where a search is worthwhile.
	leastEnergy float32
	// leastWitnesses trades weak frames against tries on noise: see search.weigh.
	leastWitnesses float32
	// leastShare of the power beyond the noise must be the preamble's. It trades
	// overlapped frames against tries on other frames' data.
	leastShare float32
	// leastFit spares the code frames that are too weak for it: see demodulator.blindFit.
	leastFit float32
	// choices is the log of the number of messages, and so what luck alone can gain.
	choices float64
	code    code
	// popularity is its share of the frames decoded lately.
	popularity float32
	recent     recent
}

// code is a protocol's error correction.
type code interface {
	// decode returns the message that fits soft symbols best, valid or not. It
	// need not finish one whose metric is under least.
	decode(soft []int16, least int) message
	// spell fills symbols with the ±1 of a payload's message.
	spell(symbols []float32, payload uint64)
}

// message is a code's reading of soft symbols.
type message struct {
	payload uint64
	valid   bool
	// margin is its lead over the next best valid message, in nats.
	margin float64
	// metric is the sum of each soft symbol times the ±1 of the best fit, valid or not.
	metric int
	// repeats says that the sender will send the same again within milliseconds.
	repeats bool
	// evidence is filled in by the demodulator: see [Frame].
	evidence float64
}

func airs() []*air {
	return []*air{
		{
			protocol: event.OpenStint, preamble: spellPreamble(openstint.Preamble), messageLen: 80,
			code: newOpenStintCode(), choices: openStintChoices, reachHz: 10e3, crystal: true,
			leastEnergy: gateLevel, leastWitnesses: 6.4, leastShare: 0.5, leastFit: 0.88,
		},
		{
			protocol: event.RC3, preamble: spellPreamble(amb.RC3Preamble), messageLen: 80,
			code: new(rc3Code), choices: rc3Choices, reachHz: 36e3,
			leastEnergy: 1.45, leastWitnesses: 8, leastShare: 0.4, leastFit: 1.25,
		},
		{
			protocol: event.RC4, preamble: spellPreamble(amb.RC4Preamble), messageLen: amb.RC4Symbols,
			code: newRC4Code(), choices: rc4Choices, reachHz: 36e3,
			leastEnergy: 2.2, leastWitnesses: 15, leastShare: 0.5, leastFit: 1.8,
		},
	}
}

// frameLen counts the preamble's and the message's symbols.
func (a *air) frameLen() int { return preambleLen + a.messageLen }

func (a *air) segmentLen() int { return 2*(a.frameLen()+2*edgeLen) + pulseLen }

func spellPreamble(bits uint16) (symbols [preambleLen]float32) {
	spell(symbols[:], []byte{byte(bits >> 8), byte(bits)})
	return symbols
}

// spell fills symbols with ±1 for the bits of packed, high bit first.
func spell(symbols []float32, packed []byte) {
	for i := range symbols {
		symbols[i] = [2]float32{-1, 1}[packed[i>>3]>>(7-i&7)&1]
	}
}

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
	// A segment is the samples that a frame can touch, and a margin at each end for
	// symbols that are stretched. It starts segmentLead before the peak of the preamble's first symbol.
	segmentMargin = 8
	segmentLead   = segmentMargin + 2*edgeLen + pulsePeak
	maxSegmentLen = 2*maxSymbols + pulseLen + 2*segmentMargin
)

// protocolParams is what sets the frames with one preamble apart from the others.
type protocolParams struct {
	preamble   [preambleLen]float32
	messageLen int
	// usualOffsetHz is how far off the carrier is at most, in a sound transponder. It
	// is 0 for a crystal, which stays within a few hundred hertz.
	usualOffsetHz float64
	// hasSlowClones says that some senders have slowCloneStretch.
	hasSlowClones bool
	// leastEnergy over the frame, against the noise, is where a search is worthwhile.
	leastEnergy float32
	// leastDeviations trades weak frames against tries on noise: see search.leastPeak.
	leastDeviations float32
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
	// encodeSymbols fills symbols with the ±1 of a payload's message.
	encodeSymbols(symbols []float32, payload uint64)
	// identify returns the protocol of a message, and its payload as a [Frame] has it.
	identify(payload uint64) (event.Protocol, uint64)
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
	// hasNeighbours says that other valid messages differ from it in only a few symbols.
	hasNeighbours bool
	// work is what decoding it took: see [workBudget].
	work int
	// evidence is filled in by the demodulator: see [Frame].
	evidence float64
}

const protocolCount = 3

func protocols() []*protocolParams {
	return []*protocolParams{
		{
			preamble: preambleSymbols(openstint.Preamble), messageLen: 80,
			code: newOpenStintCode(), choices: openStintChoices,
			leastEnergy: gateLevel, leastDeviations: 6.4, leastShare: 0.5, leastFit: 0.88,
		},
		{
			preamble: preambleSymbols(amb.RC3Preamble), messageLen: 80,
			code: newRC3OrVostokCode(), choices: rc3Choices, usualOffsetHz: 36e3, hasSlowClones: true,
			leastEnergy: 1.45, leastDeviations: 8, leastShare: 0.4, leastFit: 1.15,
		},
		{
			preamble: preambleSymbols(amb.RC4Preamble), messageLen: amb.RC4Symbols,
			code: newRC4Code(), choices: rc4Choices, usualOffsetHz: 36e3,
			leastEnergy: 2.2, leastDeviations: 15, leastShare: 0.5, leastFit: 1.8,
		},
	}
}

// frameLen counts the preamble's and the message's symbols.
func (p *protocolParams) frameLen() int { return preambleLen + p.messageLen }

func (p *protocolParams) segmentLen() int {
	return 2*(p.frameLen()+2*edgeLen) + pulseLen + 2*segmentMargin
}

// blocks counts the whole blocks in which a frame's timing is measured.
func (p *protocolParams) blocks() int { return p.frameLen() / blockLen }

func (p *protocolParams) isPopular() bool { return p.popularity > 0.2 }

func (p *protocolParams) hasCrystal() bool { return p.usualOffsetHz == 0 }

func preambleSymbols(bits uint16) (symbols [preambleLen]float32) {
	unpackSymbols(symbols[:], []byte{byte(bits >> 8), byte(bits)})
	return symbols
}

// unpackSymbols fills symbols with ±1 for the bits of packed, high bit first.
func unpackSymbols(symbols []float32, packed []byte) {
	for i := range symbols {
		symbols[i] = [2]float32{-1, 1}[packed[i>>3]>>(7-i&7)&1]
	}
}

package loop

import (
	"math/bits"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const (
	// rc4Doubts is how many of the weakest symbols are tried both ways against the
	// 16 check bits. Each one more doubles the chance that rubbish passes.
	rc4Doubts = 6
	// rc4MaxCost, in nats, bounds what such a repair may go against.
	rc4MaxCost = 7
	// rc4Choices is well under the log of all payloads: one counts only if it has
	// been learned, and is learned only if it comes twice.
	rc4Choices = 30
)

// rc4Code repairs the weakest symbols against the check bits.
type rc4Code struct {
	// flips holds what turning over each free symbol does. The last of each group
	// of five is not free: it is the inverse of the third.
	flips [amb.RC4Symbols]rc4Word
}

// rc4Word is a payload, and how its checks differ from those sent.
type rc4Word struct {
	payload  amb.RC4
	syndrome uint16
}

func (w rc4Word) xor(v rc4Word) rc4Word {
	return rc4Word{w.payload ^ v.payload, w.syndrome ^ v.syndrome}
}

func newRC4Code() *rc4Code {
	c := &rc4Code{}
	var ones [amb.RC4Symbols]bool
	base := readRC4(&ones)
	for k := range ones {
		ones[k] = true
		c.flips[k] = readRC4(&ones).xor(base)
		ones[k] = false
	}
	return c
}

// readRC4 returns the word that the free symbols make.
func readRC4(ones *[amb.RC4Symbols]bool) rc4Word {
	var packed amb.RC4Message
	for k, one := range ones {
		if k%5 == 4 {
			one = !ones[k-2]
		}
		if one {
			packed[k/8] |= 0x80 >> (k % 8)
		}
	}
	payload, checks, _ := amb.DecodeRC4(packed) // cannot fail, as every fifth symbol was made to fit
	return rc4Word{payload, checks ^ payload.Checks()}
}

// doubt is a symbol, and the soft value that turning it over would go against.
type doubt struct{ symbol, cost int }

func (c *rc4Code) decode(soft []int16, _ int) message {
	var ones [amb.RC4Symbols]bool
	doubts := make([]doubt, 0, rc4Doubts+1) // the cheapest first
	m := message{work: rc4Work}
	for k := range ones {
		if k%5 == 4 {
			continue
		}
		value := int(soft[k])
		if k%5 == 2 {
			value -= int(soft[k+2])
		}
		ones[k] = value > 0
		m.metric += max(value, -value)
		doubts = append(doubts, doubt{k, max(value, -value)})
		for i := len(doubts) - 1; i > 0 && doubts[i].cost < doubts[i-1].cost; i-- {
			doubts[i], doubts[i-1] = doubts[i-1], doubts[i]
		}
		doubts = doubts[:min(len(doubts), rc4Doubts)]
	}

	heard, cheapest := readRC4(&ones), rc4MaxCost*softPerNat
	for choice := range uint(1 << rc4Doubts) {
		word, cost := heard, 0
		for rest := choice; rest != 0; rest &= rest - 1 {
			d := doubts[bits.TrailingZeros(rest)]
			word, cost = word.xor(c.flips[d.symbol]), cost+d.cost
		}
		if word.syndrome == 0 && cost < cheapest {
			m.payload, m.valid, cheapest = uint64(word.payload), true, cost
		}
	}
	m.margin = MaxEvidence - float64(cheapest)/softPerNat
	return m
}

func (*rc4Code) identify(payload uint64) (event.Protocol, uint64) { return event.RC4, payload }

func (*rc4Code) encodeSymbols(symbols []float32, payload uint64) {
	packed := amb.EncodeRC4(amb.RC4(payload))
	unpackSymbols(symbols, packed[:])
}

package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	maxRecent = 32
	// recentS spans the silence between the two wires at walking pace.
	recentS = 0.3
)

// recent remembers the messages of the cars that are near the loop. Telling
// whether a frame is one of a few needs far less signal than decoding it.
type recent struct {
	entries [maxRecent]recentMessage
	count   int
}

type recentMessage struct {
	payload  uint64
	heard    float64
	evidence float64 // of the frames that repeated it
	repeated bool
	// hasNeighbours is that of its [message].
	hasNeighbours bool
	symbols       [maxMessage]float32
	// stretch is that of its sender's symbols, measured in a frame with stretchSNR.
	stretch, stretchSNR float32
	// Until it is proven, support sums its frames' soft symbols in its favour.
	support     [maxMessage]int16
	supportedAt float64
	supported   bool
}

// proven reports whether a clear fit is enough from now on. That takes three sure frames.
func (m *recentMessage) proven() bool { return m.evidence > 2.5*MaxEvidence }

// agreesWith adds a frame that seems to repeat the message, and reports whether its latest
// frames together bear it out. Noise speaks against other symbols in each frame, and
// cancels in the sum. A wrong reading has the same symbols against it every time.
func (m *recentMessage) agreesWith(soft []int16, now float64) bool {
	// maxExcess, over what the sum should cost a true message, is passed by a few in a hundred
	// of the faintest frames. One wrong in 8 symbols passes it with its second frame at 0 dB.
	const maxExcess = 12 * softPerNat
	if now == m.supportedAt { // another try at the same frame
		return m.supported
	}
	var excess float32
	for k, s := range soft {
		sum := m.support[k] - m.support[k]/4 + s*int16(m.symbols[k])
		m.support[k] = sum
		excess += float32(max(-sum, 0)) - likelyCost[uint8(min(max(sum, -sum), 255))]
	}
	m.supportedAt, m.supported = now, excess < maxExcess
	return m.supported
}

func (r *recent) find(payload uint64) *recentMessage {
	for i := range r.count {
		if r.entries[i].payload == payload {
			return &r.entries[i]
		}
	}
	return nil
}

// note remembers a message, if need be in place of the stalest.
func (r *recent) note(payload uint64, symbols []float32, now float64) *recentMessage {
	entry := r.find(payload)
	if entry == nil {
		entry = r.freeEntry(now)
		*entry = recentMessage{payload: payload, supportedAt: math.Inf(-1)}
		copy(entry.symbols[:], symbols)
	}
	entry.heard = now
	return entry
}

func (r *recent) freeEntry(now float64) *recentMessage {
	stalest := &r.entries[0]
	for i := range r.count {
		if r.entries[i].heard < stalest.heard {
			stalest = &r.entries[i]
		}
	}
	if r.count == maxRecent || r.count > 0 && now-stalest.heard >= recentS {
		return stalest
	}
	r.count++
	return &r.entries[r.count-1]
}

// closest returns the message that correlates best with heard, or nil. It looks
// no further than one that reaches enough.
func (r *recent) closest(heard []float32, enough float32, now float64) (best *recentMessage) {
	var most float32
	for i := range r.count {
		if entry := &r.entries[i]; now-entry.heard < recentS && most < enough {
			if sum := dsp.Dot(heard, entry.symbols[:]); sum > most {
				best, most = entry, sum
			}
		}
	}
	return best
}

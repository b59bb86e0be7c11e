package loop

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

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
	symbols  [maxMessage]float32
}

// again returns the message, and notes that it was heard once more.
func (m *recentMessage) again(evidence, now float64) message {
	m.heard, m.evidence = now, m.evidence+max(evidence, 0)
	return message{payload: m.payload, evidence: evidence}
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
func (r *recent) note(payload uint64, symbols []float32, now float64) {
	entry := r.find(payload)
	if entry == nil {
		entry = r.vacancy(now)
		entry.payload, entry.evidence = payload, 0
		copy(entry.symbols[:], symbols)
	}
	entry.heard = now
}

func (r *recent) vacancy(now float64) *recentMessage {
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
func (r *recent) closest(heard []float32, enough float32, now float64) (best *recentMessage, most float32) {
	for i := range r.count {
		if entry := &r.entries[i]; now-entry.heard < recentS && most < enough {
			if sum := dsp.Dot(heard, entry.symbols[:]); sum > most {
				best, most = entry, sum
			}
		}
	}
	return best, most
}

package infrared

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// tape gathers a carrier's lane and a level's lane into chunks, with margins
// that hold the darkness before a packet and the whole of one that starts at the
// chunk's end. A lane that the stream lacks stays 0.
type tape struct {
	carrier dsp.IQ
	level   dsp.IQ // only a radio gives it a Q
	before  int    // the margin before the chunk
	chunk   int    // its length
	filled  int    // samples
	origin  int64  // the lanes' count at the tape's first sample
	// next is where the search goes on. A packet may take it beyond the chunk.
	next int
	// The latest samples that were not filled in for a gap.
	heardFrom, heardTo int
}

func newTape(before, chunk, after int) tape {
	n := before + chunk + after
	return tape{
		carrier: dsp.MakeIQ(n), level: dsp.MakeIQ(n),
		before: before, chunk: chunk, filled: before, origin: -int64(before), next: before,
	}
}

// record adds samples, and calls search each time that the tape is full.
func (t *tape) record(l lanes, search func()) {
	carrier, level := l.carrier, l.level
	for done, n := 0, max(carrier.Len(), level.Len()); done < n; {
		room := min(n-done, t.level.Len()-t.filled)
		if carrier.Len() > 0 {
			t.carrier.Slice(t.filled, t.filled+room).Copy(carrier.Slice(done, n))
		}
		if level.Len() > 0 {
			t.level.Slice(t.filled, t.filled+room).Copy(level.Slice(done, n))
		}
		if !l.silent {
			if t.heardTo < t.filled {
				t.heardFrom = t.filled
			}
			t.heardTo = t.filled + room
		}
		done += room
		if t.filled += room; t.filled < t.level.Len() {
			return
		}
		search()
		t.carrier.Copy(t.carrier.Slice(t.chunk, t.filled))
		t.level.Copy(t.level.Slice(t.chunk, t.filled))
		t.filled -= t.chunk
		t.origin += int64(t.chunk)
		t.next = max(t.before, t.next-t.chunk)
		t.heardFrom, t.heardTo = max(0, t.heardFrom-t.chunk), max(0, t.heardTo-t.chunk)
	}
}

// heard returns that part of a run along the tape which is in the chunk, and tells
// of the noise.
func (t *tape) heard(x []float32) []float32 {
	to := min(t.heardTo, t.before+t.chunk)
	return x[min(to, max(t.heardFrom, t.before)):to]
}

// release hands on the level that is about to leave the tape, in pieces that
// either were heard or only fill a gap.
func (t *tape) release(take func(level dsp.IQ, silent bool)) {
	from := int(max(0, -t.origin))
	for i, to := range [...]int{t.heardFrom, t.heardTo, t.chunk} {
		if to = min(to, t.chunk); to > from {
			take(t.level.Slice(from, to), i != 1)
			from = to
		}
	}
}

// view is one way to see the light on a tape.
type view struct {
	// sign is 0 for the carrier's envelope, 1 for a level that rises with the
	// light, and -1 for one that falls.
	sign float32
	// trace is high where the light is on.
	trace []float32
	// score is over threshold where a packet may start.
	score     []float32
	threshold float32
	floor     floor
	candidate int
}

// newViews returns the views of the lanes that a stream has, the carrier's first.
// Their scores go on for so many samples beyond the chunk.
func newViews(t *tape, beyond int, carrier, level bool) []*view {
	var views []*view
	for _, sign := range []float32{0, 1, -1} {
		if sign == 0 && carrier || sign != 0 && level {
			views = append(views, &view{
				sign:  sign,
				trace: make([]float32, t.level.Len()),
				score: make([]float32, t.before+t.chunk+beyond+lookAhead),
				floor: floor{flickers: sign != 0},
			})
		}
	}
	return views
}

// mirror makes v the view of the same level the other way up.
func (v *view) mirror(of *view) {
	dsp.Affine(v.trace, of.trace, -1, 0)
	dsp.Affine(v.score, of.score, -1, 0)
	v.floor, v.threshold = of.floor, of.threshold
}

// peaksAt reports whether the score is highest at n.
func (v *view) peaksAt(n int) bool { return v.score[n] >= v.score[n-1] && v.score[n] > v.score[n+1] }

// outdone reports whether a clearly higher score comes soon after n, which is then
// only the approach to a packet.
func (v *view) outdone(n, within int) bool {
	return dsp.FirstAbove(v.score[n:n+within], 1.15*v.score[n]) < within
}

// lookAhead is how long before a packet its score begins to rise, in samples.
const lookAhead = 48

// scan calls read, in the order of time, wherever a view's score is over its
// threshold between next and end. read returns where the packet that it found
// ends, or 0. scan returns the end of the last packet, or else next.
func scan(views []*view, next, end int, read func(v *view, n int) (end int)) int {
	seek := func(v *view, from int) {
		v.candidate = math.MaxInt
		if from < end {
			if n := from + dsp.FirstAbove(v.score[from:end], v.threshold); n < end {
				v.candidate = n
			}
		}
	}
	for _, v := range views {
		seek(v, next)
	}
	for {
		v := earliest(views)
		if v == nil {
			return next
		}
		next = max(next, read(v, v.candidate))
		seek(v, v.candidate+1)
		for _, v := range views {
			if v.candidate < next {
				seek(v, next)
			}
		}
	}
}

// earliest returns the view whose candidate is next. The carrier goes first where a
// photodiode shows a packet in its level as well.
func earliest(views []*view) (first *view) {
	soonest := math.MaxInt
	for _, v := range views {
		n := v.candidate
		if v.sign == 0 && n < math.MaxInt {
			n -= lookAhead
		}
		if n < soonest {
			first, soonest = v, n
		}
	}
	return first
}

// at returns a trace between its samples.
func at(trace []float32, position float32) float32 {
	n := int(position)
	return trace[n] + (position-float32(n))*(trace[n+1]-trace[n])
}

// crossing returns where a trace passes a level between samples n-1 and n.
func crossing(trace []float32, n int, level float32) float32 {
	if (trace[n] > level) == (trace[n-1] > level) {
		return float32(n) - 0.5
	}
	return float32(n) - (trace[n]-level)/(trace[n]-trace[n-1])
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

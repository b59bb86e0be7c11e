// Package passing finds the crossings of a timing loop in the levels of each
// transponder's frames, and times them at the loop's centre line.
//
// A car's frames make a track. Each rise and fall of a track is a visit. The
// visit's shape and the line's history say whether it is a passing or an approach.
package passing

import (
	"container/heap"
	"math"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
)

// frameEveryS is the usual time between two frames of a transponder.
const frameEveryS = 1.5e-3

// Transponder names a car. RC3 and RC4 share their numbers, so that a hybrid is one car.
type Transponder struct {
	OpenStint bool
	Number    uint32
}

// ID returns the number as events give it.
func (t Transponder) ID() string { return strconv.FormatUint(uint64(t.Number), 10) }

// Hit is one frame, as far as timing is concerned.
type Hit struct {
	// T is the frame's middle.
	T float64
	// Amplitude has full scale at 1, and Sigma is its standard error.
	Amplitude, Sigma float64
	// Noise is the amplitude that a frame would have at an Es/N0 of 0 dB.
	Noise float64
	// Clipped says that the true amplitude may be greater.
	Clipped      bool
	FreqOffsetHz float64
	// Evidence is how surely the frame alone names its sender, in nats.
	Evidence float64
}

// Loop finds the passings and approaches at one timing loop, and whose time codes
// are whose. It does each piece of work at a time that follows from the frames, so
// its events do not depend on how often Advance is called.
type Loop struct {
	widthM float64
	emit   func(event.Event)

	tracks queue
	byName map[Transponder]*track
	spare  []*track
	known  float64 // until when the stream has been heard

	finder  finder
	timer   timer
	history history
	notices notices
	codes   []timecode
	clocks  map[uint32]clockReadings
}

// NewLoop returns a Loop for wires widthM apart.
func NewLoop(widthM float64, emit func(event.Event)) *Loop {
	return &Loop{
		widthM: widthM, emit: emit, byName: map[Transponder]*track{}, clocks: map[uint32]clockReadings{},
		finder: finder{scale: max(1, widthM/usualWidthM)}, timer: timer{widthM: widthM},
		history: history{cars: map[Transponder]*car{}}, notices: notices{emit: emit},
	}
}

// Add takes a frame that names a car. Each car's frames come in the order of time.
func (l *Loop) Add(protocol event.Protocol, number uint32, hit Hit) {
	if sum := hit.T + hit.Amplitude + hit.Sigma + hit.Noise; !(hit.Amplitude > 0) || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return // floats from a file can be anything
	}
	l.Advance(hit.T)
	who := Transponder{protocol == event.OpenStint, number}
	tr := l.byName[who]
	if tr == nil {
		if len(l.spare) == 0 {
			l.spare = append(l.spare, new(track))
		}
		tr, l.spare = l.spare[len(l.spare)-1], l.spare[:len(l.spare)-1]
		*tr = track{Transponder: who, protocol: protocol, points: tr.points[:0], last: math.Inf(-1), lookAt: math.Inf(1), queuedAt: math.Inf(1)}
		l.byName[who] = tr
		heap.Push(&l.tracks, tr)
	}
	if protocol == event.RC3 {
		tr.protocol = protocol
	}
	if tr.overlap.add(tr, hit) {
		l.notices.sharedNumber(tr, hit.T)
	}
	tr.add(hit)
	if tr.due() < tr.queuedAt {
		l.requeue(tr)
	}
}

// Advance says that all frames before now have been added, and emits what that
// settles. At the end of a stream, now is infinite.
func (l *Loop) Advance(now float64) {
	if !math.IsInf(now, 1) {
		l.known = max(l.known, now)
	}
	for len(l.tracks) > 0 && l.tracks[0].queuedAt <= now {
		tr := l.tracks[0]
		if tr.due() > tr.queuedAt {
			l.requeue(tr) // frames have put it off since
			continue
		}
		l.attributeCodes(tr.queuedAt)
		if tr.lookAt <= tr.queuedAt {
			l.look(tr, tr.queuedAt)
			l.requeue(tr)
			continue
		}
		delete(l.byName, tr.Transponder)
		heap.Pop(&l.tracks)
		l.spare = append(l.spare, tr)
	}
	l.attributeCodes(now)
}

func (l *Loop) requeue(tr *track) {
	tr.queuedAt = tr.due()
	heap.Fix(&l.tracks, tr.place)
}

// queue is a heap of tracks. None is due before its queuedAt.
type queue []*track

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].queuedAt < q[j].queuedAt }

func (q queue) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].place, q[j].place = i, j
}

func (q *queue) Push(x any) {
	if tr, ok := x.(*track); ok {
		tr.place, *q = len(*q), append(*q, tr)
	}
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

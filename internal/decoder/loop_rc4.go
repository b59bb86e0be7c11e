package decoder

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/internal/band/loop/rc4"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const (
	// refreshEvery is how often the folder of learned transponders is looked at.
	refreshEvery = time.Second
	// A burst of RC4 frames ends after burstGapS of silence. It holds an unlearned
	// car if leastUnknown of them, and a tenth of all, have payloads that nobody
	// owns; a learned car sends the odd new one too.
	burstGapS    = 0.28
	leastUnknown = 4
	// remindEveryS keeps such a car from bringing a notice on every lap.
	remindEveryS = 30
)

// rc4Namer names RC4 frames from the book of learned transponders, and learns
// new ones. The disk is only touched from a chore on another goroutine.
type rc4Namer struct {
	book        *rc4.Book
	learner     rc4.Learner
	auto, asked bool
	emit        func(event.Event)

	chore     chan []event.Event // what the chore under way will report; nil when idle
	checkAt   float64            // on the samples' clock
	refreshed time.Time

	burst      rc4Burst
	unlearned  int      // bursts that held a car which was left unlearned
	learned    []string // numbers
	quietUntil float64
}

type rc4Burst struct {
	last           float64
	known, unknown int
	// told says that no notice is due, and counted that it is among the unlearned.
	told, counted bool
}

func newRC4Namer(options LoopOptions, emit func(event.Event)) *rc4Namer {
	n := &rc4Namer{book: rc4.NewBook(options.RC4Dir), auto: options.AutoLearn, emit: emit}
	n.learner = rc4.Learner{Report: n.report, Done: n.save}
	// The first reading is waited for, so that a replay names the very first frame.
	n.chore = make(chan []event.Event, 1)
	n.chore <- n.refresh(0)
	n.refreshed = time.Now()
	return n
}

// name takes a frame of any protocol, and returns its number if it is a learned RC4 one.
func (n *rc4Namer) name(f loop.Frame) (number uint32, known bool) {
	if f.Protocol == event.RC4 {
		number, known = n.book.Number(amb.RC4(f.Payload))
		n.tally(f, known)
	}
	if n.asked || n.learner.Busy() || n.auto && n.burst.unknown > n.burst.known {
		n.learner.Hear(f)
	}
	return number, known
}

func (n *rc4Namer) tally(f loop.Frame, known bool) {
	b := &n.burst
	if f.T-b.last > burstGapS {
		*b = rc4Burst{}
	}
	if b.last = f.T; known {
		b.known++
	} else if f.Evidence > loop.MaxEvidence/2 {
		b.unknown++
	}
	if b.told || n.asked || b.unknown < max(leastUnknown, b.known/10) {
		return
	}
	b.told, b.counted = true, true
	if n.unlearned++; f.T < n.quietUntil {
		return
	}
	n.quietUntil = f.T + remindEveryS
	m := message.RC4Unlearned.With()
	if n.auto {
		m = message.RC4UnlearnedAuto.With()
	} else if folder, missing := n.book.Missing(); missing {
		m = message.RC4NoFolder.With(folder)
	}
	n.emit(rc4Notice(f.T, m))
}

func (n *rc4Namer) learn(on bool) {
	n.asked = on
	n.learner.Stop()
}

func (n *rc4Namer) advance(now float64) {
	n.learner.Advance(now)
	if len(n.chore) > 0 {
		n.await()
	}
	if now < n.checkAt || n.chore != nil {
		return
	}
	n.checkAt = now + 0.1
	if time.Since(n.refreshed) >= refreshEvery {
		n.refreshed = time.Now()
		n.start(func() []event.Event { return n.refresh(now) })
	}
}

func (n *rc4Namer) flush(now float64) {
	n.learner.Flush(now)
	n.await()
}

// start runs work on another goroutine, after the chore under way.
func (n *rc4Namer) start(work func() []event.Event) {
	before, chore := n.chore, make(chan []event.Event, 1)
	n.chore = chore
	go func() {
		var events []event.Event
		if before != nil {
			events = <-before
		}
		chore <- append(events, work()...)
	}()
}

func (n *rc4Namer) await() {
	if n.chore == nil {
		return
	}
	events := <-n.chore
	n.chore = nil
	for _, e := range events {
		if id := e.Head().ID; id != "" && !slices.Contains(n.learned, id) {
			n.learned = append(n.learned, id)
		}
		n.emit(e)
	}
}

func (n *rc4Namer) remarks() (remarks message.List) {
	remarks.AddIf(len(n.learned) > 0, message.RC4Learned, strings.Join(n.learned, ", "))
	remarks.AddIf(n.unlearned > 0, message.RC4UnlearnedVisits, n.unlearned)
	return remarks
}

func (n *rc4Namer) refresh(now float64) (notices []event.Event) {
	for _, fault := range n.book.Refresh() {
		notices = append(notices, rc4Notice(now, message.RC4BadFile.With(fault)))
	}
	return notices
}

func (n *rc4Namer) report(state event.LearningState, t, amplitude float64) {
	n.emit(learning(state, t, amplitude))
}

func (n *rc4Namer) save(car rc4.Car, t, amplitude float64) {
	if n.burst.counted {
		n.unlearned--
	}
	n.asked, n.burst.told, n.burst.counted = false, true, false
	n.start(func() []event.Event {
		number, err := n.book.Save(car)
		if err != nil {
			return []event.Event{rc4Notice(t, message.RC4NotSaved.With(err)), learning(event.LearningInterrupted, t, 0)}
		}
		done := learning(event.LearningDone, t, amplitude)
		done.ID, done.Payloads = fmt.Sprint(number), len(car.Payloads)
		if car.Cut {
			return []event.Event{done, rc4Notice(t, message.RC4CutShort.With())}
		}
		return []event.Event{done}
	})
}

func learning(state event.LearningState, t, amplitude float64) *event.Learning {
	e := &event.Learning{Header: event.Header{Protocol: event.RC4, T: t}, State: state}
	if amplitude > 0 {
		e.RSSIdB = rssiDB(amplitude)
	}
	return e
}

func rc4Notice(t float64, m message.Message) *event.Notice {
	return m.Notice(event.Header{Protocol: event.RC4, T: max(t, 0)})
}

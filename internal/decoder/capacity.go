package decoder

import (
	"io"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// A loop's budget of work is a percentage of the usual one.
const (
	// FullWorkBudget is what a computer gets that is fast enough. A faster one gets no
	// more, so that nearly all computers give the same events for the same samples.
	FullWorkBudget = 100
	// leastWorkBudget still reads a few strong cars at a time.
	leastWorkBudget = 10
	maxWorkBudget   = 1000
	// workBudgetStep mostly keeps the choice the same from one start to the next.
	workBudgetStep = 10
	// allowedLoad is the share of the computer's time that decoding may take. The rest is for the radio,
	// the database and the page, and for catching up after a pack. A smaller budget loses
	// only faint frames, and falling behind loses whole passings.
	allowedLoad = 0.5
)

// capacity is what a loop costs on this computer, as shares of the time that one line has.
type capacity struct {
	// cleaning is what interference costs, whatever the budget.
	cleaning float64
	// reading is what all of the full budget costs.
	reading float64
}

// load returns what the busiest signal costs with a budget.
func (c capacity) load(budget int) float64 {
	return c.cleaning + c.reading*float64(budget)/FullWorkBudget
}

// budget returns the largest that the computer can keep up with, or else the least.
func (c capacity) budget() int {
	budget := FullWorkBudget
	for budget > leastWorkBudget && c.load(budget) > allowedLoad {
		budget -= workBudgetStep
	}
	return budget
}

// sharedBy returns the capacity of one of several lines. A line's second core is
// left as a margin, since the two may share one quota of time.
func (c capacity) sharedBy(lines, cores int) capacity {
	linesPerCore := max(1, float64(lines)/float64(cores))
	return capacity{c.cleaning * linesPerCore, c.reading * linesPerCore}
}

// measured holds the capacity for each rate and tuning. Its lock also keeps two trials
// from slowing each other.
var measured = struct {
	sync.Mutex
	capacities map[[2]float64]capacity
}{capacities: map[[2]float64]capacity{}}

// TimeComputer does ahead of time what [Config.LiveLines] asks for. Done before a
// source is opened, it leaves no samples waiting meanwhile.
func TimeComputer(signal sample.Signal) {
	if loop.Holds(signal) == nil {
		capacityFor(signal, 1)
	}
}

// capacityFor times this computer on a loop like signal's, the first time that it is asked.
// That takes about 50 ms on a desktop computer, and 4 s on one that is twenty times slower.
func capacityFor(signal sample.Signal, lines int) capacity {
	measured.Lock()
	defer measured.Unlock()
	key := [2]float64{signal.Rate, signal.FreqHz}
	c, known := measured.capacities[key]
	if !known {
		t := newTrial(signal)
		c = t.run(quickClips, time.Now)
		if c.budget() < FullWorkBudget {
			c = t.run(thoroughClips, time.Now)
		}
		measured.capacities[key] = c
	}
	return c.sharedBy(lines, runtime.GOMAXPROCS(0))
}

// trial is two simulated clips with a charger's interference: an empty loop, and a full one.
type trial struct {
	signal      sample.Signal
	empty, full []byte
}

const (
	// clipS is whole periods of the mains, so that a clip can be repeated.
	clipS = 0.02
	// The first clips are not timed. In those, the receiver finds the charger and the cars.
	warmUpClips = 4
	// A quick trial is enough to show that a computer is fast. One that seems slow gets a
	// thorough trial, in which a moment's other work or a pause by a quota counts for less.
	quickClips, thoroughClips = 12, 48
)

func newTrial(signal sample.Signal) trial {
	const cars = 8
	cfg := loopsim.Config{Seconds: clipS, Rate: signal.Rate, FreqHz: signal.FreqHz, Faults: loopsim.Faults{Charger: true}}
	empty := loopsim.New(cfg)
	var parked []loopsim.Crossing
	for i := range cars {
		car := loopsim.NewCar([]event.Protocol{event.OpenStint, event.RC3}[i%2], uint32(1_000_003+290_011*i))
		car.HeightM = 0.15 // so high that it is heard best between the wires
		parked = append(parked, loopsim.Crossing{Car: car, SpeedMPS: 10, StopS: 1})
	}
	cfg.Schedule = loopsim.List(parked...)

	t := trial{signal: empty.Signal()}
	t.empty, _ = io.ReadAll(empty) // a simulation cannot fail
	t.full, _ = io.ReadAll(loopsim.New(cfg))
	return t
}

// run reads the wall clock and not the processor's, so that it also sees a computer that is throttled.
func (t trial) run(timedClips int, now func() time.Time) capacity {
	receiver := loop.New(t.signal, BlockLen, func(loop.Frame) {})
	floats := dsp.MakeIQ(BlockLen)
	// play returns the share of real time that the clips took, and the share of the full budget.
	play := func(clip []byte, times int) (load, work float64) {
		began, workBefore := now(), receiver.WorkS()
		for range times {
			for raw := range slices.Chunk(clip, BlockLen*t.signal.Encoding.Size()) {
				block := floats.Slice(0, len(raw)/t.signal.Encoding.Size())
				t.signal.Encoding.Unpack(block, raw)
				receiver.Receive(block)
				receiver.CatchUp() // which keeps the work on one core
			}
		}
		playedS := clipS * float64(times)
		return now().Sub(began).Seconds() / playedS, (receiver.WorkS() - workBefore) / playedS
	}
	play(t.empty, warmUpClips)
	emptyLoad, emptyWork := play(t.empty, timedClips)
	play(t.full, warmUpClips)
	fullLoad, fullWork := play(t.full, timedClips)

	// Chance delays could make the difference too small. The cars take at least half of the full loop's time.
	reading := max(fullLoad-emptyLoad, fullLoad/2) / (fullWork - emptyWork)
	return capacity{cleaning: max(0, emptyLoad-reading*emptyWork), reading: reading}
}

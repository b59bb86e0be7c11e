package cluster

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/stationtest"
	"github.com/lapwing-timing/lapwing/internal/store"
)

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// remote is a simulated station, whose wall clock is wrong and whose crystal is off.
type remote struct {
	run     store.Run
	began   float64
	rate    float64
	noCodes bool
	// cut holds its records back in waiting.
	cut     bool
	waiting []store.Record
	n       int64
	// lostT is the reading at which it lost samples, if it has.
	lostT float64
}

func (r *remote) read(now float64) float64 { return (now - r.began) * (1 + r.rate) }

// day is a hub's timekeeper in simulated time, with the lap line at another station.
type day struct {
	t       *testing.T
	st      *station.Station
	keeper  *timekeeper
	zero    time.Time
	now     float64
	rng     *rand.Rand
	remotes []*remote
}

func newDay(t *testing.T) *day {
	st, err := station.Open(station.Config{Rules: race.Rules{Finish: []string{"finish/loop"}}})
	check(t, err)
	t.Cleanup(func() { st.Close() })
	d := &day{t: t, st: st, keeper: newTimekeeper(st, quiet), zero: st.Clock.Now(), rng: rand.New(rand.NewPCG(1, 2))}
	for i, name := range []string{"finish", "hairpin", "gate"} {
		wallOff := []float64{3, -86400 * 400, 7200}[i]
		run := store.NewRun(name, "loop", d.zero.Add(seconds(wallOff)))
		d.remotes = append(d.remotes, &remote{run: run, rate: []float64{40e-6, -40e-6, 15e-6}[i], noCodes: name == "gate"})
	}
	return d
}

// until runs the race up to a true time, in steps of 20 s with one code or passing each.
func (d *day) until(end float64) {
	for ; d.now < end; d.now += 20 {
		var records []store.Record
		for _, r := range d.remotes {
			at, car := d.now+20*d.rng.Float64(), d.rng.IntN(10)
			head := event.Header{ID: strconv.Itoa(car), T: r.read(at)}
			timer := (at + 9*float64(car)) * (1 + 8e-6*float64(car-5))
			var e event.Event = &event.TimeSync{Header: head, Timecode: uint32(int(timer*1e4) % (1 << 20))}
			if r.noCodes {
				e = &event.Passing{Header: head}
			}
			r.n++
			if r.waiting = append(r.waiting, store.Record{Origin: r.n, Run: r.run, Event: e}); !r.cut {
				records, r.waiting = append(records, r.waiting...), nil
				d.report(r, d.now+20)
			}
		}
		check(d.t, d.st.Recorder.Import(d.t.Context(), records))
		check(d.t, d.keeper.update(d.t.Context(), d.keeper.seconds(d.zero)+d.now+20))
	}
}

// report makes a round trip whose two ways take up to 4 ms each.
func (d *day) report(r *remote, now float64) {
	down, up := 4e-3*d.rng.Float64(), 4e-3*d.rng.Float64()
	theirs := func(now float64) time.Time { return r.run.At(r.read(now)) }
	rep := report{
		sender: sender{version, r.run.Station}, Now: theirs(now),
		Echo: stamp{Time: d.zero.Add(seconds(now - 1 - down))}, EchoAt: theirs(now - 1),
		Lines: []lineReport{reportLine(lines.Live{Run: r.run, Up: true, T: r.read(now), At: theirs(now), LostT: r.lostT})},
	}
	trip, ahead := rep.roundTrip(d.zero.Add(seconds(now + up)))
	d.keeper.observeStation(rep, ahead, trip)
}

// placed returns where the stored corrections put a true time at a station.
func (d *day) placed(r *remote, now float64) (float64, clocksync.Knot) {
	k := d.st.Recorder.Knots(r.run.UID).At(r.read(now))
	return r.run.Start.Sub(d.zero).Seconds() + k.T + k.ShiftS, k
}

// expect checks a station against the lap line between two true times.
func (d *day) expect(r *remote, from, to float64, basis clocksync.Basis, withinS float64) {
	d.t.Helper()
	for now := from; now <= to; now += 10 {
		want, _ := d.placed(d.remotes[0], now)
		got, k := d.placed(r, now)
		if miss := math.Abs(got - want); k.Basis != basis || miss > withinS || miss > 2*k.ErrorS {
			d.t.Fatalf("at %.0f s %s is %.3f ms off, with %+v", now, r.run.Station, miss*1e3, k)
		}
	}
}

func TestCorrectionsOverADay(t *testing.T) {
	t.Parallel()
	d := newDay(t)
	finish, hairpin, gate := d.remotes[0], d.remotes[1], d.remotes[2]
	d.until(600)
	d.expect(hairpin, 60, 600, clocksync.Codes, 1e-4)
	d.expect(gate, 0, 600, clocksync.Network, 5e-3)
	shown := d.st.Recorder.Knots(finish.run.UID)

	hairpin.cut = true
	d.until(1500)
	d.keeper = newTimekeeper(d.st, quiet) // the hub restarts
	d.until(3000)
	hairpin.cut = false
	d.until(3020)
	d.expect(hairpin, 60, 3020, clocksync.Codes, 1e-4)
	d.expect(gate, 0, 3020, clocksync.Network, 5e-3)

	if !slices.Equal(d.st.Recorder.Knots(finish.run.UID)[:len(shown)], shown) {
		t.Error("the lap line's corrections were revised")
	}
	// The start signal is given by the hub's clock.
	if got, k := d.placed(finish, 3000); math.Abs(got-3000) > 0.02 || k.Basis != clocksync.Reference {
		t.Errorf("the lap line is %.3f s from the hub's clock, with %+v", got-3000, k)
	}
}

// A hub's clock jumps when it restarts, if the computer's was set or could not
// tell how long it was off. The other stations' runs go on.
func TestAHubRestartsWithAnotherTime(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		downS, jumpS float64
		// newRun restarts the lap line too, as when that is the hub's own.
		newRun bool
	}{{0, 3 * 86400, false}, {0, 2, false}, {120, -120, false}, {0, 3 * 86400, true}, {0, 300, true}, {120, -120, true}} {
		d := newDay(t)
		finish, split := d.remotes[0], d.remotes[1]
		d.until(400)
		before, old := d.placed(finish, 390)
		d.now, d.zero, d.keeper = d.now+c.downS, d.zero.Add(seconds(c.jumpS)), newTimekeeper(d.st, quiet)
		back, first := d.now+30, *finish
		if c.newRun {
			finish.run, finish.began = store.NewRun("finish", "loop", d.zero.Add(seconds(d.now))), d.now
		}
		d.until(back + 240)
		if after, k := d.placed(&first, 390); math.Abs(after+c.jumpS-before) > 1e-6 {
			t.Errorf("%+v moves an earlier passing from %+v to %+v", c, old, k)
		}
		for now := back; now < d.now; now += 10 {
			want, _ := d.placed(finish, now)
			got, k := d.placed(split, now)
			if miss := math.Abs(got - want); math.Abs(want-now) > 0.02 || miss > max(2*k.ErrorS, race.PoorClockS) || now > back+150 && miss > 0.01 {
				t.Errorf("%+v puts second %v at %.4f on the lap line, and at %.4f on a split with %+v", c, now, want, got, k)
				break
			}
		}
	}
}

func TestSectorsAfterALossOfSamplesAreMarkedUntilCodesClearThem(t *testing.T) {
	t.Parallel()
	for _, loser := range []int{0, 1} { // the finish line, or the split itself
		d := newDay(t)
		hairpin := d.remotes[1]
		marked := func(now float64) bool { _, k := d.placed(hairpin, now); return k.ErrorS > race.PoorClockS }
		d.until(400)
		d.remotes[loser].lostT = 395
		if d.until(420); marked(300) || !marked(396) || !marked(420) {
			t.Errorf("just after a loss at station %d the corrections are %+v", loser, d.st.Recorder.Knots(hairpin.run.UID))
		}
		d.until(600)
		d.expect(hairpin, 300, 600, clocksync.Codes, 1e-4)
		if marked(420) || marked(600) {
			t.Errorf("after a loss at station %d the mark stays", loser)
		}
	}
}

func TestARunThatCameAndWentUnseen(t *testing.T) {
	t.Parallel()
	d := newDay(t)
	gate := d.remotes[2]
	gate.cut = true
	d.until(100)
	unseen := *gate
	gate.run, gate.cut = store.NewRun("gate", "loop", gate.run.Start), false
	d.until(140)
	d.expect(&unseen, 0, 80, clocksync.Wall, 0.05)
}

func TestRadiosOnOneMachine(t *testing.T) {
	t.Parallel()
	finish, finishReady := stationtest.Line("finish")
	split, splitReady := stationtest.Line("split")
	st, err := station.Open(station.Config{Lines: []lines.Line{finish, split}})
	check(t, err)
	defer st.Close()
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = st.Run(ctx) })
	defer running.Wait()
	defer cancel()

	// Both radios began 20 s ago, but the second one's start was noted 30 ms late.
	start := st.Clock.Now().Add(-20 * time.Second)
	for i, emit := range []func(event.Event){<-finishReady, <-splitReady} {
		for n := range 21 {
			at, car := 20-float64(n)*0.90013-float64(i)*0.5, n%3
			head := event.Header{ID: strconv.Itoa(car), T: at, Time: start.Add(seconds(at + 0.03*float64(i)))}
			emit(&event.TimeSync{Header: head, Timecode: uint32(at*1e4) + uint32(car)*5000})
		}
	}
	await(t, "the codes to be stored", func() bool { return st.Recorder.LastN() == 42 })
	node, err := Start(ctx, Config{}, st, quiet)
	check(t, err)
	defer node.Close()
	await(t, "the split to stand on codes", func() bool {
		peers := st.Health().Peers
		return len(peers) == 2 && peers[0].ClockBasis == "reference" && peers[1].ClockBasis == "codes"
	})
	if k := st.Recorder.Knots(st.Lines.Live()[1].Run.UID).At(10); math.Abs(k.ShiftS+0.03) > 1e-4 {
		t.Errorf("the split has %+v, want a shift of -30 ms", k)
	}
}

func TestNetworkTimeRidesOutCongestion(t *testing.T) {
	var n networkTime
	start := time.Now()
	for i := range 300 {
		now, tripS := float64(i), 0.2
		if i%10 == 0 {
			tripS = 0.002
		}
		// All the delay is on one way, which is the worst for the estimate.
		n.measure(lineReport{wireRun: wireRun{Start: start}, T: now, At: start.Add(seconds(now))}, 5+tripS/2, tripS)
		if k := widened(n.chosen).At(now); math.Abs(k.ShiftS-5) > k.ErrorS || k.ErrorS > 0.005 {
			t.Fatalf("at %v s: %+v", now, k)
		}
	}
	if len(n.chosen) > 12 {
		t.Errorf("%d knots are kept", len(n.chosen))
	}
}

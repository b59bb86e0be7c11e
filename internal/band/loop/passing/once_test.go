package passing

import (
	"math"
	"testing"
)

// crossTwice gives a car a usual crossing, and a lap of 20 s that is next due at 50 s.
func (b *loopBench) crossTwice(level func(x float64) float64) {
	for _, at := range []float64{10, 30} {
		b.drive(at-0.3, at+0.3, func(t float64) float64 { return level(6 * (t - at)) })
	}
	b.Advance(39)
	b.events = nil
}

// hesitate drives a car that brakes to a place, waits there, and is off again. It crosses the line at 50 s.
func (b *loopBench) hesitate(level func(x float64) float64, place, waitS float64) {
	const halfPush = 3
	arrives := 50 + math.Sqrt(math.Abs(place)/halfPush)
	if place < 0 {
		arrives = 100 - arrives - waitS
	}
	b.drive(arrives-1, arrives+waitS+1, func(t float64) float64 {
		return level(place + halfPush*(square(max(t-arrives-waitS, 0))-square(min(t-arrives, 0))))
	})
}

// wantOne wants one passing, within slackS of 50 s.
func (b *loopBench) wantOne(t *testing.T, slackS float64, scene ...any) {
	t.Helper()
	var times []float64
	for _, p := range b.passings() {
		times = append(times, p.T)
	}
	if len(times) != 1 || math.Abs(times[0]-50) > slackS {
		t.Errorf("%v: passings at %.3f", scene, times)
	}
}

// tallSpikes has a spike at each wire, 12 dB and more over a broad base.
func tallSpikes(first, second float64) func(x float64) float64 {
	spike := func(x float64) float64 { return 1 / (1 + square(x/0.012)) }
	return func(x float64) float64 {
		return 8 * (1/(1+square(square(x/0.25))) + first*spike(x+0.15) + second*spike(x-0.15))
	}
}

func TestACarThatHesitatesOverTheLoopCountsOnce(t *testing.T) {
	for name, level := range map[string]func(float64) float64{
		"flat": coil(0.06, 0, 36), "tilted": coil(0.05, 0.8, 36), "upright": coil(0.06, 1.4, 36), "spikes": tallSpikes(3, 7),
	} {
		for _, place := range []float64{-0.18, -0.14, -0.06, 0.03, 0.13, 0.18} {
			for _, waitS := range []float64{0.5, 2.5} {
				b := newLoopBench(1)
				b.crossTwice(level)
				b.hesitate(level, place, waitS)
				b.wantOne(t, waitS+0.5, name, place, waitS)
			}
		}
	}
}

func TestACarThatHesitatesOutsideTheWiresIsTimedBetweenThem(t *testing.T) {
	for _, place := range []float64{-0.31, -0.27, 0.27, 0.31} {
		b := newLoopBench(1)
		b.hesitate(coil(0.06, 0, 34), place, 0.55)
		b.wantOne(t, 0.03, place)
	}
}

func TestTheSpikeAtTheFirstWireIsNotTheWholePassing(t *testing.T) {
	for _, c := range []struct{ speed, slackS float64 }{{0.15, 1.1}, {0.2, 0.8}, {0.6, 0.02}, {1, 0.02}, {1.5, 0.02}} {
		for _, level := range []func(float64) float64{tallSpikes(3, 7), tallSpikes(6, 6)} {
			b := newLoopBench(1)
			b.crossTwice(level)
			b.drive(50-1.2/c.speed, 50+1.2/c.speed, func(t float64) float64 { return level(c.speed * (t - 50)) })
			b.wantOne(t, c.slackS, c.speed)
		}
	}
}

// The first frame that is read is not always faint: Vostok needs more signal, and so does a busy receiver.
func TestACarThatWasCarriedOffTheLineCountsAgain(t *testing.T) {
	b, level := newLoopBench(1), coil(0.06, 0, 30)
	b.drive(9, 13, func(t float64) float64 { return level(3 * min(t-10, 0)) })
	b.Advance(39)
	b.events = nil
	b.drive(49.94, 50.1, func(t float64) float64 { return level(8 * (t - 50)) })
	b.wantOne(t, 0.002)
}

func TestASurgeWhenALapIsDueDoesNotDoubleIt(t *testing.T) {
	b, level := newLoopBench(1), coil(0.05, 0, 38)
	b.crossTwice(level)
	b.drive(48.5, 51, func(t float64) float64 { return math.Abs(level(8*(t-50))) + 5*math.Exp(-square(square((t-49.5)/0.2))) })
	b.wantOne(t, 0.002)
}

func TestAHallIsNotTakenForAStandingCar(t *testing.T) {
	if got := overHall(6, 21); len(got) != 4 {
		t.Errorf("%d passings in four laps", len(got))
	}
}

func TestAFirstCrawlThatClipsCounts(t *testing.T) {
	b, level := newLoopBench(1), tallSpikes(4, 4)
	b.drive(48, 52, func(t float64) float64 { return 15 * level(0.9*(t-50)) })
	b.wantOne(t, 0.02)
}

package compare

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

var noon = time.Date(2026, 5, 17, 12, 0, 0, 0, time.UTC)

func passings(protocol event.Protocol, id string, seconds ...float64) (all []event.Passing) {
	for _, s := range seconds {
		at := noon.Add(time.Duration(s * float64(time.Second)).Round(time.Microsecond))
		all = append(all, event.Passing{Header: event.Header{Protocol: protocol, ID: id, T: s, Time: at}})
	}
	return all
}

func TestMissedAndDoubledPassingsAndLaps(t *testing.T) {
	a := passings(event.OpenStint, "7", 0, 10, 20, 30, 40, 50, 2000)
	b := passings(event.RC3, "007", 2001.5, 1.5, 11.502, 31.5, 41.499, 41.9, 51.5)
	b = append(b, passings(event.RC3, "8", 21.5)...)
	c := Lines(a, b)
	var got string
	for _, crossing := range c.Crossings {
		got += fmt.Sprint(crossing.Passing().Time.Sub(noon).Seconds())
		switch {
		case crossing.A == nil:
			got += "b"
		case crossing.B == nil:
			got += "a"
		case crossing.Lap != nil:
			got += ":" + crossing.Lap.Difference().String()
		}
		got += " "
	}
	if want := "0 10:2ms 20a 21.5b 30 40:-1ms 41.9b 50 2000 "; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if want := (Summary{Both: 6, OnlyA: 1, OnlyB: 2, Laps: 2, MedianS: 0.001, P95S: 0.002, LargestS: 0.002}); c.Summary != want {
		t.Errorf("got %+v", c.Summary)
	}
}

func TestLapAcrossARestartIsNotCompared(t *testing.T) {
	steady := passings(event.RC3, "7", 0, 10, 20, 30)
	restarted := passings(event.RC3, "7", 0, 10, 20.2, 30.2)
	restarted[2].T, restarted[3].T = 1, 11
	want := Summary{Both: 4, Laps: 2}
	for _, got := range []Summary{Lines(steady, restarted).Summary, Lines(restarted, steady).Summary} {
		if got != want {
			t.Errorf("got %+v", got)
		}
	}
}

func TestALineThatHeardNothing(t *testing.T) {
	if got := Lines(nil, passings(event.RC3, "7", 1, 2)).Summary; got != (Summary{OnlyB: 2}) {
		t.Errorf("got %+v", got)
	}
}

// In a day the clocks part by 3 s, and each line misses a fifth of the passings.
func TestADayWithDriftAndManyMisses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var a, b []event.Passing
	var want Summary
	for car := range 8 {
		for s := 0.0; s < 30_000; s += 8 + 2*random.Float64() {
			inA, inB := random.IntN(5) > 0, random.IntN(5) > 0
			if inA {
				a = append(a, passings(event.RC3, strconv.Itoa(car+1), s)...)
			}
			if inB {
				b = append(b, passings(event.RC3, strconv.Itoa(car+1), s*1.0001-0.5)...)
			}
			switch {
			case inA && inB:
				want.Both++
			case inA:
				want.OnlyA++
			case inB:
				want.OnlyB++
			}
		}
	}
	got := Lines(a, b).Summary
	if got.Both != want.Both || got.OnlyA != want.OnlyA || got.OnlyB != want.OnlyB || got.LargestS > 0.01 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

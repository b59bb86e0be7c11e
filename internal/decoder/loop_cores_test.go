package decoder

import (
	"io"
	"runtime"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
)

// A charger keeps the second core busy. The stream has a gap, and a status falls due in it.
func TestLoopEventsAreTheSameOnOneCoreOrTwo(t *testing.T) {
	crossings := slices.Concat(pack(0.15, field(4, event.OpenStint, event.RC3)...), pack(0.45, field(2, event.Vostok)...))
	samples, _ := io.ReadAll(loopsim.New(loopsim.Config{Schedule: loopsim.List(crossings...), Seconds: 0.7, Faults: loopsim.Faults{Charger: true}}))
	const beforeGap, lost = 1_500_002, 1_400_000

	decode := func(cores, writeLen int) (lines []string) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		r := newLoopRun(t, Config{Frames: true})
		for i, part := range [][]byte{samples[:beforeGap], samples[beforeGap:]} {
			err := r.Skip(int64(i * lost))
			for piece := range slices.Chunk(part, writeLen) {
				_, err = r.Write(piece)
			}
			if err != nil {
				t.Fatal(err)
			}
			lines = append(lines, r.remarks())
		}
		if len(r.events) == 0 {
			t.Fatal("nothing came before the end")
		}
		emitted := len(r.events)
		r.end()
		for i, e := range r.events {
			line, _ := event.Marshal(e)
			if i == emitted {
				lines = append(lines, "the end")
			}
			lines = append(lines, string(line))
		}
		if passings := len(only[*event.Passing](r.events)); passings != len(crossings) || len(only[*event.Status](r.events)) != 1 {
			t.Fatalf("%d passings of %d, among %d events", passings, len(crossings), len(r.events))
		}
		return lines
	}

	want := decode(1, 1001)
	for _, writeLen := range []int{1001, 64 << 10, len(samples)} {
		got := decode(2, writeLen)
		if !slices.Equal(got, want) {
			t.Errorf("on two cores, in writes of %d bytes, %d lines differ from the %d on one core", writeLen, len(got), len(want))
		}
	}
}

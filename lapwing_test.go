package lapwing_test

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lapwing-timing/lapwing"
	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestMain(m *testing.M) {
	// The command line is parsed later, and can ask for other seeds and more checks.
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "8"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var (
	site       = geo.Point{Lat: 47.9, Lon: 12.2}
	ilapPacket = []byte{0x09, 0x23, 0xBC, 0xFE, 0xE9, 0xB7}
)

type simulation interface {
	io.Reader
	Signal() sample.Signal
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// scene is a capture, and the transponders that it must yield.
type scene struct {
	data []byte
	opts lapwing.Options
	ids  []string
}

func record(sim simulation, ids ...string) scene {
	s := sim.Signal()
	return scene{must(io.ReadAll(sim)), lapwing.Options{
		Format: string(s.Encoding), Rate: s.Rate, FreqHz: &s.FreqHz, Start: s.Start, Position: (*lapwing.Position)(&site), Frames: true,
	}, ids}
}

var scenes = map[string]func() scene{
	"loop": func() scene {
		return record(loopsim.New(loopsim.Config{Seconds: 0.4, Seed: 1, Interference: true, Schedule: loopsim.List(
			loopsim.Crossing{Car: loopsim.NewCar(event.OpenStint, 1234567), T: 0.15, SpeedMPS: 12},
			loopsim.Crossing{Car: loopsim.NewCar(event.RC3, 7654321), T: 0.17, SpeedMPS: 20},
		)}), "1234567", "7654321")
	},
	"gate": func() scene {
		return record(must(infraredsim.New(infraredsim.Config{Rate: 2e6, Seconds: 0.4, Seed: 1, Drones: []infraredsim.Drone{
			{Protocol: event.ILap, ID: 6430116, FirstS: 0.1},
			{Protocol: event.ERLT, ID: 17, FirstS: 0.3, SpeedMPS: 5},
		}})), "17", "6430116")
	},
	"sky": func() scene {
		cfg := airsim.Config{Start: time.Unix(1779028200, 0), Seconds: 2.5, Seed: 1, Site: site, Gliders: 2}
		return record(must(airsim.New(cfg)), "DD0001", "DD0002")
	},
	"uart": func() scene {
		data := slices.Concat([]byte("junk"), ilapPacket, ilapPacket, make([]byte, 9000), ilapPacket)
		return scene{data, lapwing.Options{Format: "uart", Frames: true}, []string{"6430116"}}
	},
}

func collect(t rapid.TB, r io.Reader, opts lapwing.Options) (events []event.Event) {
	for e, err := range lapwing.Decode(r, opts) {
		if err != nil {
			t.Fatal(err)
		}
		events = append(events, e)
	}
	return events
}

// senders returns who had a passing or a position, in order and each once.
func senders(events []event.Event) (ids []string) {
	for _, e := range events {
		switch e.(type) {
		case *event.Passing, *event.Position:
			ids = append(ids, e.Head().ID)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// cutter gives its data in reads of the sizes that it cycles through.
type cutter struct {
	data  []byte
	sizes []int
	reads int
}

func (c *cutter) Read(p []byte) (int, error) {
	n := copy(p[:min(len(p), c.sizes[c.reads%len(c.sizes)])], c.data)
	c.reads++
	if c.data = c.data[n:]; len(c.data) == 0 {
		return n, io.EOF
	}
	return n, nil
}

func TestEventsDoNotDependOnHowTheInputIsCut(t *testing.T) {
	for name, build := range scenes {
		t.Run(name, func(t *testing.T) {
			s := build()
			want := collect(t, bytes.NewReader(s.data), s.opts)
			if ids := senders(want); !slices.Equal(ids, s.ids) {
				t.Fatalf("heard %v, not %v", ids, s.ids)
			}
			size := rapid.OneOf(rapid.IntRange(1, 9), rapid.IntRange(4090, 4100), rapid.IntRange(1, 200000))
			rapid.Check(t, func(t *rapid.T) {
				sizes := rapid.SliceOfN(size, 1, 8).Draw(t, "sizes")
				if got := collect(t, &cutter{data: s.data, sizes: sizes}, s.opts); !reflect.DeepEqual(got, want) {
					t.Errorf("got %d events, which are not the %d of the uncut input", len(got), len(want))
				}
			})
		})
	}
}

func TestBreakingOutStopsTheReading(t *testing.T) {
	r := &cutter{data: bytes.Repeat(ilapPacket, 1000), sizes: []int{60}}
	for e, err := range lapwing.Decode(r, lapwing.Options{Format: "uart", Frames: true}) {
		if _, ok := e.(*event.Frame); ok || err != nil {
			break
		}
	}
	if r.reads != 1 {
		t.Errorf("it read %d times", r.reads)
	}
}

func TestAnErrorComesLast(t *testing.T) {
	s := scenes["gate"]()
	var passings int
	var last error
	for e, err := range lapwing.Decode(bytes.NewReader(s.data[:len(s.data)-1]), s.opts) {
		if _, ok := e.(*event.Passing); ok && last == nil {
			passings++
		}
		last = err
	}
	if passings != 2 || !errors.Is(last, lapwing.ErrCutOff) {
		t.Errorf("a cut-off capture gives %d passings and %v", passings, last)
	}
	for cause, opts := range map[string]lapwing.Options{
		"unknown format":   {Format: "mp3"},
		"--rate":           {Format: "s16"},
		"unknown protocol": {Format: "uart", Protocols: []event.Protocol{"adsb"}},
		"--position":       {Format: "cs16", Rate: 1e6, FreqHz: new(868.3e6), Start: time.Now(), Position: &lapwing.Position{Lat: 200}},
	} {
		var all []error
		for _, err := range lapwing.Decode(bytes.NewReader(s.data), opts) {
			all = append(all, err)
		}
		if len(all) != 1 || all[0] == nil || !strings.Contains(all[0].Error(), cause) {
			t.Errorf("got %v, not one error with %q", all, cause)
		}
	}
}

func TestTheDoorLeavesOutTheStationsDependencies(t *testing.T) {
	deps := string(must(exec.Command(testenv.Program(t, "go"), "list", "-deps", ".").Output()))
	for _, heavy := range []string{"sqlite", "nats", "kong", "purego", "prometheus", "net/http"} {
		if strings.Contains(deps, heavy) {
			t.Errorf("the package depends on %s", heavy)
		}
	}
}

package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/supervisor"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// asPackets returns a log of FLARM packets in which the flights have the addresses
// from 1 on. The first is flown a second time, by an aircraft that asks to be hidden.
func asPackets(t *testing.T, flights []scoredFlight) (log string, field geo.Point) {
	var fixes []flarm.Fix
	for i, f := range append(slices.Clone(flights), flights[0]) {
		flown, err := readFile(f.Flight, igcfile.Read)
		check(t, err)
		field = flown.Fixes[0].Point
		for _, fix := range flown.Fixes {
			fixes = append(fixes, flarm.Fix{
				Header: flarm.Header{Version: 7, Address: flarm.Address(i + 1), AddressType: 2, NoTrack: i == len(flights)},
				Time:   fix.Time.Unix(), Place: flarm.At(fix.Lat, fix.Lon), AltM: int(fix.HeightM), SpeedMPS: 40, AircraftType: 1, Movement: 2,
			})
		}
	}
	slices.SortStableFunc(fixes, func(a, b flarm.Fix) int { return cmp.Compare(a.Time, b.Time) })
	var lines strings.Builder
	for _, fix := range fixes {
		packet, err := flarm.Encode(fix)
		check(t, err)
		fmt.Fprintf(&lines, "%d.5 %x\n", fix.Time, packet)
	}
	return lines.String(), field
}

// serveTask starts a station as `serve --task` does, and returns it when it has heard its input.
func serveTask(t *testing.T, db, cupFile string, field geo.Point, packets io.Reader) (st *station.Station, stop func()) {
	var flags config.Flags
	flags.Sources = make([]config.NamedSource, 1)
	check(t, flags.Sources[0].UnmarshalText([]byte("-")))
	flags.DB, flags.Task.File, flags.Format, flags.Position = db, cupFile, "hex", &field
	flags.Listen = "127.0.0.1:0"
	cfg, err := flags.Load()
	check(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	s, err := supervisor.Open(ctx, cfg, supervisor.Options{Stdin: packets, Log: slog.New(slog.DiscardHandler), Listening: func(string, []string) {}})
	check(t, err)
	st = s.Station()
	waitFor(t, "the last packet", func() bool { return st.Health().Lines[0].State == lines.Ended })
	return st, func() {
		cancel()
		_ = s.Run(ctx) // which may tell of an empty input
	}
}

func TestRealFlightsScoreAlikeAsPackets(t *testing.T) {
	byTask := map[string][]scoredFlight{}
	for _, f := range scoredFlights(t) {
		byTask[f.Task] = append(byTask[f.Task], f)
	}
	for cupFile, flights := range byTask {
		packets, field := asPackets(t, flights)
		st, stop := serveTask(t, filepath.Join(t.TempDir(), "day.db"), cupFile, field, strings.NewReader(packets))
		waitFor(t, "the task", func() bool { return !st.Airfield.Task().CatchingUp })
		standings := st.Airfield.Task().Standings
		if stop(); len(standings) != len(flights) {
			t.Fatalf("%d flights and a hidden one give %+v", len(flights), standings)
		}
		for i, f := range flights {
			place := slices.IndexFunc(standings, func(s task.Standing) bool { return s.ID == flarm.Address(i+1).String() })
			f.check(t, standings[place].Result, 2) // a packet's place is in steps of about a metre
		}
	}
}

func TestARestartKeepsTheTaskThatWasSetLast(t *testing.T) {
	folder := t.TempDir()
	db, path := filepath.Join(folder, "day.db"), filepath.Join(folder, "day.cup")
	named := func(name string) string {
		return "A,,,0000.000N,00000.000E\nB,,,0006.000N,00000.000E\n-----Related Tasks-----\n" + name + ",,A,B,B\n"
	}
	restart := func(flag, want string, then func(*station.Station)) {
		t.Helper()
		st, stop := serveTask(t, db, flag, geo.Point{}, strings.NewReader(""))
		defer stop()
		if got := st.Airfield.Task(); got == nil || got.Name != want {
			t.Fatalf("the task is %+v, want %s", got, want)
		}
		then(st)
	}
	check(t, os.WriteFile(path, []byte(named("Morning")), 0o600))
	restart(path, "Morning", func(st *station.Station) {
		check(t, st.Airfield.SetTask(strings.NewReader(named("Shorter")), 0))
		if err := st.Airfield.SetTask(strings.NewReader("no task"), 0); err == nil {
			t.Error("a file without a task is taken")
		}
	})
	restart(path, "Shorter", func(*station.Station) {})
	restart("", "Shorter", func(*station.Station) {})
	check(t, os.WriteFile(path, []byte(named("Next day")), 0o600))
	restart(path, "Next day", func(*station.Station) {})
}

package airfield_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/airfield"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

var (
	field = geo.Point{Lat: 47.9, Lon: 12.2}
	noon  = time.Date(2026, 6, 21, 12, 0, 0, 0, time.UTC)
)

// rig is a station that is started again and again on one database, and hears logs of packets.
type rig struct {
	*station.Station
	t        *testing.T
	folder   string
	options  decoder.AirOptions
	settings airfield.LogSettings
	stop     func()
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, folder: t.TempDir(), options: decoder.AirOptions{Position: &field}, stop: func() {}}
	t.Cleanup(func() { r.stop() })
	return r
}

func (r *rig) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// restart returns when a new station has heard some fixes, as FLARM packets.
func (r *rig) restart(fixes ...flarm.Fix) {
	r.t.Helper()
	r.stop()
	var log strings.Builder
	for _, fix := range fixes {
		packet, err := flarm.Encode(fix)
		r.check(err)
		fmt.Fprintf(&log, "%d.5 %x\n", fix.Time, packet)
	}
	r.start(strings.NewReader(log.String()))
	r.await("the last packet", func() bool { return r.Health().Lines[0].State == lines.Ended })
}

func (r *rig) start(packets io.Reader) {
	stdin, err := radio.ParseSource("-")
	r.check(err)
	source, err := radio.New(stdin, radio.Settings{Options: capture.Options{Format: "hex"}}, nil, packets)
	r.check(err)
	line := lines.Line{Name: "sky", Source: source, Options: decoder.Options{AirOptions: r.options}}
	st, err := station.Open(station.Config{DB: filepath.Join(r.folder, "club.db"), Lines: []lines.Line{line}, Airfield: r.settings})
	r.check(err)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = st.Run(ctx) }) // which fails on an empty input
	r.Station = st
	r.stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		r.check(st.Close())
	})
}

func (r *rig) await(what string, done func() bool) {
	r.t.Helper()
	for began := time.Now(); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > 2*time.Minute {
			r.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (r *rig) flights(date string) []flightlog.Flight {
	r.t.Helper()
	log, err := r.Airfield.Flights(r.t.Context(), date)
	r.check(err)
	return log.Flights
}

func (r *rig) task() *airfield.Task {
	r.await("the task", func() bool { return !r.Airfield.Task().CatchingUp })
	return r.Airfield.Task()
}

// register gives the next station a device database. A row is an address, a registration, a number, and the two flags.
func (r *rig) register(rows ...[5]string) {
	var file strings.Builder
	for _, row := range rows {
		fmt.Fprintf(&file, "'F','%s','LS-4','%s','%s','%s','%s'\n", row[0], row[1], row[2], row[3], row[4])
	}
	r.options.DeviceDB = filepath.Join(r.folder, "ddb.csv")
	r.check(os.WriteFile(r.options.DeviceDB, []byte(file.String()), 0o600))
}

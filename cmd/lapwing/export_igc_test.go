package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// openHearing opens a station whose one line hears some events, and returns what runs it until then.
func openHearing(t *testing.T, db string, events ...event.Event) (st *station.Station, hear func()) {
	ctx, stop := context.WithCancel(t.Context())
	t.Cleanup(stop)
	st, err := station.Open(station.Config{DB: db, Lines: []lines.Line{{Name: "finish", Events: func(_ context.Context, emit func(event.Event)) error {
		defer stop()
		for _, e := range events {
			emit(e)
		}
		return nil
	}}}})
	if err != nil {
		t.Fatal(err)
	}
	return st, func() {
		if err := st.Run(ctx); err != nil {
			t.Fatal(err)
		}
	}
}

func TestExportIGC(t *testing.T) {
	today, tomorrow, other := feedtest.TowPlane(), feedtest.TowPlane(), feedtest.TowPlane()
	tomorrow.FixTime += 24 * 3600
	other.ID = "DD89C9"
	db, folder := filepath.Join(t.TempDir(), "day.db"), filepath.Join(t.TempDir(), "flights")
	st, hear := openHearing(t, db, today, tomorrow, other)
	if hear(); st.Close() != nil {
		t.Fatal("cannot close the station")
	}
	export := func(args ...string) result {
		return call(t, "", append([]string{"export", "igc", "--db", db}, args...)...)
	}

	one := export("--id", "401b45", "--date", "2023-02-06")
	if !strings.Contains(one.out, "HFDTEDATE:060223") || !strings.HasSuffix(one.out, "B1340385048229N00054926WA0000001212\r\n") {
		t.Errorf("one flight gives %+v", one)
	}
	if r := export("--out", folder); strings.Count(r.out, ".igc\n") != 3 {
		t.Errorf("--out gives %+v", r)
	}
	saved, _ := os.ReadFile(filepath.Join(folder, "2023-02-06-134038-401B45.igc"))
	feedtest.Equal(t, string(saved), one.out)
	feedtest.Equal(t, export("--json", "--id", "DD89C9").out,
		`{"id":"DD89C9","addr_type":1,"first":"2023-02-05T13:40:38Z","last":"2023-02-05T13:40:38Z","fixes":1}`+"\n")
	if r := export(); r.code != exitWrongCall || r.out != "" || !strings.Contains(r.err, "--id DD89C9 --date 2023-02-05") {
		t.Errorf("several flights give %+v", r)
	}
	if r := export("--id", "000001"); r.code != exitFailure || !strings.Contains(r.err, "no flight") {
		t.Errorf("an unknown aircraft gives %+v", r)
	}
}

package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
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

// p3Passings returns the first passings that a P3 client gets after a request, once the station has run.
func p3Passings(t *testing.T, db, request string, count int, events ...event.Event) (frames []string) {
	st, hear := openHearing(t, db, events...)
	cfg := feedset.Config{Feeds: make([]feedset.Spec, 1)}
	if err := cfg.Feeds[0].UnmarshalText([]byte("p3=127.0.0.1:0")); err != nil {
		t.Fatal(err)
	}
	var log feedtest.Buffer
	feeds, err := startFeeds(cfg, st, 0, log.Logger())
	if err != nil {
		t.Fatal(err)
	}
	defer feeds.Close()
	defer st.Close()
	conn := feedtest.Dial(t, regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(log.String()))
	feedtest.Exchange(t, conn, "", "\x8e") // the first status: the client is in
	_, err = conn.Write([]byte(request))
	check(t, err)
	hear()
	for replies := bufio.NewReader(conn); len(frames) < count; {
		frame, err := replies.ReadString(0x8F)
		if err != nil {
			t.Fatal(err)
		}
		if strings.HasPrefix(frame, "\x8e\x02\x33") { // the length of a passing
			frames = append(frames, frame)
		}
	}
	return frames
}

func TestP3ResendsFromTheRecordAfterARestart(t *testing.T) {
	var events []event.Event
	for i, id := range []string{"1001", "1002", "1003"} {
		events = append(events, &event.Passing{Header: event.Header{Protocol: event.RC3, ID: id, T: 0.123456 * float64(i)}, Hits: 30, RSSIdB: -12.3})
	}
	db := filepath.Join(t.TempDir(), "day.db")
	live := p3Passings(t, db, "", 3, events...)

	resend := []byte("\x8e\x02\x17\x00\x00\x00\x00\x00\x04\x00\x01\x04\x02\x00\x00\x00\x02\x04\x03\x00\x00\x00\x8f")
	binary.LittleEndian.PutUint16(resend[4:], feed.Checksum(0xFFFF, resend))
	feedtest.Equal(t, strings.Join(p3Passings(t, db, string(resend), 2), ""), strings.Join(live[1:], ""))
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

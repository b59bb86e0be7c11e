package supervisor

import (
	"bufio"
	"context"
	"encoding/binary"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// p3Passings returns the first passings that a P3 client gets after a request, once the station has run.
func p3Passings(t *testing.T, db, request string, count int, events ...event.Event) (frames []string) {
	var cfg config.Config
	cfg.DB, cfg.Feeds = db, make([]feedset.Spec, 1)
	check(t, cfg.Feeds[0].UnmarshalText([]byte("p3=127.0.0.1:0")))
	line := lines.Line{Name: "finish", Events: func(_ context.Context, emit func(event.Event)) error {
		for _, e := range events {
			emit(e)
		}
		return nil
	}}
	var log feedtest.Buffer
	in := &instance{Options: Options{Log: log.Logger()}}
	check(t, in.open(t.Context(), cfg, []lines.Line{line}))
	defer func() { check(t, in.close()) }()
	conn := feedtest.Dial(t, regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(log.String()))
	feedtest.Exchange(t, conn, "", "\x8e") // the first status: the client is in
	_, err := conn.Write([]byte(request))
	check(t, err)
	in.run(func(context.Context) {})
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

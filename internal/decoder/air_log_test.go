package decoder

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

var logStart = time.Unix(1_750_000_005, 0).UTC()

// packetLines returns three seconds of a parked glider, with each line written by form.
func packetLines(tb testing.TB, form func(second int, p flarm.Packet) string) (log string) {
	tb.Helper()
	for second := range 3 {
		p, err := flarm.Encode(flarm.Fix{
			Header: flarm.Header{Version: 7, Address: 0x123456}, Time: logStart.Unix() + int64(second), Place: flarm.At(47.9, 12.2), AltM: 500,
		})
		if err != nil {
			tb.Fatal(err)
		}
		log += form(second, p)
	}
	return log
}

func plainLine(second int, p flarm.Packet) string {
	return fmt.Sprintf("175000000%d.5 %x\n", 5+second, p)
}

// decodeLog writes a log in pieces of a size.
func decodeLog(tb testing.TB, log string, start time.Time, size int) (events []event.Event, err error) {
	tb.Helper()
	cfg := Config{Signal: sample.Signal{Encoding: sample.Hex, Start: start}}
	cfg.Position = &geo.Point{Lat: 47.9, Lon: 12.2}
	d, err := New(cfg, func(e event.Event) { events = append(events, e) })
	for ; err == nil && log != ""; log = log[min(size, len(log)):] {
		_, err = d.Write([]byte(log[:min(size, len(log))]))
	}
	if err != nil {
		tb.Fatal(err)
	}
	err = d.Close()
	return events, err
}

func TestPacketLogForms(t *testing.T) {
	want, _ := decodeLog(t, packetLines(t, plainLine), logStart, 1000)
	if len(want) != 3 || want[2].Head().T != 2.5 {
		t.Fatalf("got %+v", want)
	}
	for name, form := range map[string]func(int, flarm.Packet) string{
		"time last":     func(s int, p flarm.Packet) string { return fmt.Sprintf("%X%04X\t175000000%d.5\n", p, p.CRC(), 5+s) },
		"spreadsheet":   func(s int, p flarm.Packet) string { return fmt.Sprintf("\"175000000%d.5\";\"%x\";\n;;\n", 5+s, p) },
		"decimal comma": func(s int, p flarm.Packet) string { return fmt.Sprintf("175000000%d,5;%x\n", 5+s, p) },
		"RFC 3339":      func(s int, p flarm.Packet) string { return fmt.Sprintf("2025-06-15 17:06:4%d.5+02:00,%x\n", 5+s, p) },
		"from --time":   func(s int, p flarm.Packet) string { return fmt.Sprintf("%d.5 31fab6%x # a comment\n\n", s, p) },
		"spaced bytes":  func(s int, p flarm.Packet) string { return fmt.Sprintf("\n175000000%d.5 % x", 5+s, p) },
	} {
		if got, err := decodeLog(t, packetLines(t, form), logStart, 7); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestAPacketLogKeepsItsOwnTime(t *testing.T) {
	got, _ := decodeLog(t, packetLines(t, plainLine), time.Time{}, 1000)
	if h := got[2].Head(); h.T != 2 || !h.Time.Equal(logStart.Add(2500*time.Millisecond)) {
		t.Errorf("got %+v", h)
	}
}

func TestBadLinesAreNamedAndPassedOver(t *testing.T) {
	zeros := strings.Repeat("00", 24)
	for line, want := range map[string]string{
		"1750000005 18" + zeros[2:] + "01":     "wrong CRC: the ADS-L",
		"1750000005 0af3656c" + zeros + "abcd": "wrong parity",
		"1750000005 hello":                     "bad hex",
		"1750000005 " + zeros[2:]:              "wrong length: 23 bytes",
		"1750000005 " + zeros + "abcd":         "wrong CRC",
		"2025-06-15T15:06 " + zeros:            "bad time",
		"1750000005000 " + zeros:               "bad time",
		strings.Repeat("00", 5*maxLogLine):     "wrong length",
	} {
		got, err := decodeLog(t, "\n"+line+"\n"+packetLines(t, plainLine), logStart, 100)
		if n, ok := got[0].(*event.Notice); err != nil || len(got) != 4 || !ok || !strings.HasPrefix(n.Message, "line 2: "+want) {
			t.Errorf("%.60s: got %d events, first %+v, and %v", line, len(got), got[0], err)
		}
		if _, err := decodeLog(t, "Time,Packet\n"+line, logStart, 100); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s alone under headings: got %v", line, err)
		}
	}
}

func TestALogOfCommentsSaysSo(t *testing.T) {
	if _, err := decodeLog(t, "# time, packet\n\n", logStart, 100); !errors.Is(err, errOnlyComments) {
		t.Errorf("got %v", err)
	}
}

func FuzzPacketLog(f *testing.F) {
	f.Add(packetLines(f, plainLine))
	f.Add("7.5 18006effc1c1ba4b7dfe42611e95c26035e8476dc092d5ba61\n8.5 128fdd0be39dcb43349becac9a33f8375467415d431ae60c474f")
	f.Add("9999-12-31 23:59:59Z;" + strings.Repeat("00", 24) + "\n0.5 # nothing")
	f.Fuzz(func(t *testing.T, log string) {
		whole, _ := decodeLog(t, log, time.Time{}, len(log))
		pieces, _ := decodeLog(t, log, time.Time{}, 3)
		if !reflect.DeepEqual(whole, pieces) {
			t.Errorf("got %+v whole, but %+v in pieces", whole, pieces)
		}
		for _, e := range whole {
			if _, err := event.Marshal(e); err != nil {
				t.Error(err)
			}
		}
	})
}

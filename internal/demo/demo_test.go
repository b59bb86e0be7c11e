package demo

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

func TestItServesOnAFreePortAndLeavesNothing(t *testing.T) {
	temporary := t.TempDir()
	for _, variable := range []string{"TMPDIR", "TMP"} {
		t.Setenv(variable, temporary)
	}
	t.Chdir(temporary)
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer busy.Close()
	_, port, _ := net.SplitHostPort(busy.Addr().String())

	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	printed, out := io.Pipe()
	go func() { out.CloseWithError(Run(ctx, Config{Listen: port, Out: out})) }()
	text := readUntil(t, printed, "Cars round 1")
	page := regexp.MustCompile(`Open (http://127.0.0.1:\d+/)\?token=\w+`).FindStringSubmatch(text)
	if page == nil || strings.Contains(text, "Spectators") {
		t.Fatalf("the page is not on loopback alone:\n%s", text)
	}
	response, err := http.Get(page[1] + "healthz")
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatal(response, err)
	}
	response.Body.Close()

	stop()
	if _, err := io.Copy(io.Discard, printed); err != nil {
		t.Error(err)
	}
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("the demo left %v", left)
	}
}

func readUntil(t *testing.T, r io.Reader, want string) (text string) {
	lines := bufio.NewScanner(r)
	for !strings.Contains(text, want) {
		if !lines.Scan() {
			t.Fatalf("the demo ended (%v) before it printed %q:\n%s", lines.Err(), want, text)
		}
		text += lines.Text() + "\n"
	}
	return text
}

func TestEveryRacerLapsAndEveryGliderIsHeard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		st, err := openStation(t.TempDir(), 1)
		if err != nil {
			t.Fatal(err)
		}
		defer st.Close()
		if _, err := startMeeting(t.Context(), st); err != nil {
			t.Fatal(err)
		}
		ctx, stop := context.WithTimeout(t.Context(), 1.5*lapS*time.Second)
		defer stop()
		var printed strings.Builder
		var parts errgroup.Group
		parts.Go(func() error { return st.Run(ctx) })
		parts.Go(func() error { return printLaps(ctx, &printed, st) })
		if err := parts.Wait(); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"Red buggy", "Blue truggy", "Yellow tourer", "Orange crawler", "Green pan car"} {
			if laps := regexp.MustCompile(name+` +1 +\d+\.\d{3} +\d`).FindAllString(printed.String(), -1); len(laps) != 1 {
				t.Errorf("the first lap of %s is printed %d times:\n%s", name, len(laps), &printed)
			}
		}
		for _, e := range append(entries(), roster.Entry{Transponders: []string{"5518251"}}) {
			if !slices.ContainsFunc(st.Control.Snapshot().Heard(), func(h control.Heard) bool { return h.ID == e.Transponders[0] && h.Driver == e.Name }) {
				t.Errorf("%v is not heard", e)
			}
		}
		const launched = 3 // by the winch, and a glider with its tug
		if heard := st.Airfield.Sky().Aircraft; len(heard) != len(gliders)+launched {
			t.Errorf("%d aircraft are heard", len(heard))
		}
	})
}

func TestMeetingsFollowEachOtherUntilTheUserStopsTheTimer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		silent := lines.Line{Name: "finish", Events: func(ctx context.Context, _ func(event.Event)) error { <-ctx.Done(); return nil }}
		st, err := station.Open(station.Config{Lines: []lines.Line{silent}, Rules: race.Rules{Kind: race.Timed, DurationS: 30}})
		if err != nil {
			t.Fatal(err)
		}
		defer st.Close()
		ctx, stop := context.WithCancel(t.Context())
		id, err := startMeeting(ctx, st)
		if err != nil {
			t.Fatal(err)
		}
		var running errgroup.Group
		running.Go(func() error { return st.Run(ctx) })
		defer func() { stop(); _ = running.Wait() }()
		done := make(chan error, 1)
		go func() { done <- keepRacing(ctx, st, id) }()
		time.Sleep(9 * time.Minute)
		if first, err := st.Control.Snapshot().Report(ctx, id); err != nil || !first.Finished || len(first.Races) != 6 || len(st.Control.Snapshot().Meetings) != 2 {
			t.Fatalf("of %d meetings, the first is %+v, %v", len(st.Control.Snapshot().Meetings), first, err)
		}
		if _, err := control.ChangeMeeting(id+1, meeting.Change{Action: "timer"}, "").Commit(ctx, st.Control); err != nil {
			t.Fatal(err)
		}
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
}

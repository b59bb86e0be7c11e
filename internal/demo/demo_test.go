package demo

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
)

func TestEveryRacerLapsAndNothingIsLeft(t *testing.T) {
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

	ctx, stop := context.WithTimeout(t.Context(), 3*time.Minute)
	defer stop()
	printed, out := io.Pipe()
	go func() { out.CloseWithError(Run(ctx, Config{Listen: busy.Addr().String(), Out: out})) }()
	lines := bufio.NewScanner(printed)
	var text string
	awaitText := func(pattern string) []string {
		for want := regexp.MustCompile(pattern); ; text += lines.Text() + "\n" {
			if found := want.FindStringSubmatch(text); found != nil {
				return found
			}
			if !lines.Scan() {
				t.Fatalf("the demo ended (%v) before it printed %s:\n%s", lines.Err(), pattern, text)
			}
		}
	}

	page := awaitText(`Open (http://127.0.0.1:\d+/)\?token=\w+`)[1]
	for _, name := range []string{"Red buggy", "Blue truggy", "Yellow tourer", "Orange crawler", "Green pan car", "5518251", "Violet quad", "Teal whoop"} {
		awaitText(name + ` +1 +\d+\.\d{3} +\d`)
	}
	for len(skyAt(t, page).Aircraft) < len(gliders) && ctx.Err() == nil {
		awaitText(regexp.QuoteMeta(text) + ".") // another lap
	}

	stop()
	if _, err := io.Copy(io.Discard, printed); err != nil {
		t.Error(err)
	}
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("the demo left %v", left)
	}
}

func skyAt(t *testing.T, page string) (sky struct{ Aircraft []struct{ ID string } }) {
	response, err := http.Get(page + "api/v1/sky")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&sky); err != nil {
		t.Fatal(err)
	}
	return sky
}

func TestHeatsFollowEachOtherUntilTheUserStopsOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		silent := station.Line{Name: "finish", Events: func(context.Context, func(event.Event)) error { return nil }}
		st, err := station.Open(station.Config{Lines: []station.Line{silent}, Rules: race.Rules{Kind: race.Timed, DurationS: 30, GraceS: 10}})
		if err != nil {
			t.Fatal(err)
		}
		defer st.Close()
		heat, err := startHeat(st, 0)
		if err != nil {
			t.Fatal(err)
		}
		done := make(chan error)
		go func() { done <- keepRacing(t.Context(), st, heat) }()
		time.Sleep((30 + 10 + restS + 5) * time.Second)
		if err := st.StopRace(); err != nil {
			t.Fatal(err)
		}
		if err := <-done; err != nil || len(st.Races()) != 2 || !strings.HasSuffix(st.Races()[1].Rules.Name, "heat 2") {
			t.Errorf("the races are %+v, and the error is %v", st.Races(), err)
		}
	})
}

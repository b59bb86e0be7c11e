package status

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
)

func TestAMessageClearsWhenItsCauseEnds(t *testing.T) {
	now := time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC)
	b := &Board{Log: slog.New(slog.DiscardHandler), Now: func() time.Time { return now }}
	want := func(after time.Duration, codes string) {
		t.Helper()
		now = now.Add(after)
		var shown []string
		for _, n := range b.Notices() {
			shown = append(shown, n.Code)
		}
		if got := strings.Join(shown, " "); got != codes {
			t.Errorf("the board shows %q, want %q", got, codes)
		}
	}
	b.While(true, message.ClockBehind.With(time.Minute))
	b.ShowForAWhile(message.RC4Unlearned.With())
	want(10*time.Minute, "rc4_unlearned clock")
	b.ShowForAWhile(message.RC4Unlearned.With())
	b.While(true, message.ClockBehind.With(time.Hour))
	want(10*time.Minute, "rc4_unlearned clock")
	want(10*time.Minute, "clock")
	if words := b.Notices()[0].Message; !strings.Contains(words, "1h0m0s") {
		t.Errorf("the message is still %q", words)
	}
	b.While(false, message.ClockAhead.With(0))
	want(0, "")
}

package decoder

import (
	"reflect"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestEscapesOverruleTheLine(t *testing.T) {
	crossed := func(levelDB float64) *event.Passing { return &event.Passing{RSSIdB: levelDB} }
	near := func(levelDB float64, why event.Reason) *event.Approach {
		return &event.Approach{Passing: *crossed(levelDB), Why: why}
	}
	rest := &event.Approach{Why: event.Beside, Cause: event.SamePassing}
	for name, c := range map[string]struct {
		Escapes
		heard, want event.Event
	}{
		"no escape, a weak passing":   {Escapes{}, crossed(-70), crossed(-70)},
		"no escape, an approach":      {Escapes{}, near(-10, event.Beside), near(-10, event.Beside)},
		"at the least level":          {Escapes{LeastLevelDB: -30}, crossed(-30), crossed(-30)},
		"under it":                    {Escapes{LeastLevelDB: -30}, crossed(-31), near(-31, event.BelowLeastLevel)},
		"a source without levels":     {Escapes{LeastLevelDB: -30}, crossed(0), crossed(0)},
		"counting approaches":         {Escapes{CountApproaches: true}, near(-70, event.TurnedBack), crossed(-70)},
		"counting, but not twice":     {Escapes{CountApproaches: true}, rest, rest},
		"counting, but under a level": {Escapes{-30, true}, near(-31, event.Beside), near(-31, event.BelowLeastLevel)},
	} {
		var got event.Event
		d, err := New(Config{Signal: sample.Signal{Encoding: sample.UART}, Options: Options{Escapes: c.Escapes}}, func(e event.Event) { got = e })
		if err != nil {
			t.Fatal(err)
		}
		if d.stamp(c.heard); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
	_, err := New(Config{Signal: sample.Signal{Encoding: sample.UART}, Options: Options{Escapes: Escapes{LeastLevelDB: 30}}}, nil)
	if err == nil || !strings.Contains(err.Error(), "--least-level=-30") {
		t.Errorf("a level without its minus gives %v", err)
	}
}

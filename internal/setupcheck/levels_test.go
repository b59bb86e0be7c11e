package setupcheck

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func wantAdvised(t *testing.T, words string, advised *GainChange, wantDB float64) {
	t.Helper()
	if advised == nil || advised.ToDB != wantDB || !strings.Contains(words, fmt.Sprintf("--gain %g ", wantDB)) {
		t.Errorf("%q comes with %+v, want %g dB", words, advised, wantDB)
	}
}

func TestTheAdvisedGainIsTheOneInTheWords(t *testing.T) {
	gain := radio.Gain{DB: 19.7, MaxDB: 50}
	for want, l := range map[float64]Levels{
		9.7:  {Gain: gain, Quiet: 0.5},
		13.7: {Gain: gain, Quiet: 0.02, Clipping: true},
		25.7: {Gain: gain, Encoding: sample.CU8},
	} {
		wantAdvised(t, l.Advice(), l.AdvisedGain(), want)
	}
	for _, l := range []Levels{
		{Gain: gain, Quiet: 0.02},
		{Gain: gain, Quiet: 0.5, FixedGain: true},
		{Gain: radio.Gain{DB: -1, MaxDB: 50}, Quiet: 0.5},
		{Quiet: 0.5},
	} {
		if advised := l.AdvisedGain(); advised != nil {
			t.Errorf("%+v comes with %+v", l, advised)
		}
	}
	for want, s := range map[float64]scene{
		9.7:  {gain: gain, Faults: loopsim.Faults{GainDB: 28}},
		25.7: {gain: gain, Faults: loopsim.Faults{GainDB: -18}, snrDB: 12, crossT: 0.4, length: 1.5},
	} {
		check, _ := s.play(t, time.Minute)
		result := check.Result()
		wantAdvised(t, result.Verdict.Next, result.AdvisedGain, want)
	}
}

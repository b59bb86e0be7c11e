package lapwing_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// inFloats returns a scene's readings, and makes its options say that they are floats.
func inFloats(s *scene) (readings []float32) {
	enc := sample.Encoding(s.opts.Format)
	x := dsp.MakeIQ(len(s.data) / enc.Size())
	enc.Unpack(x, s.data)
	if s.opts.Format = "f32"; enc.IsReal() {
		return x.I
	}
	s.opts.Format = "cf32"
	for i := range x.Len() {
		readings = append(readings, x.I[i], x.Q[i])
	}
	return readings
}

func TestOddFloatsPoisonNoReceiver(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	spoilt := func(i int, v float32) float32 {
		if i < 3000 || i%50_021 == 0 {
			return []float32{nan, inf, -inf, math.MaxFloat32}[i%4]
		}
		return v
	}
	glitch := func(i int, v float32) float32 {
		if i == 0 {
			return 1e6
		}
		return v
	}
	times := func(scale float32) func(int, float32) float32 {
		return func(_ int, v float32) float32 { return v * scale }
	}
	for _, name := range []string{"loop", "gate", "sky"} {
		s := scenes[name]()
		readings := inFloats(&s)
		for what, c := range map[string]struct {
			change func(i int, v float32) float32
			want   []string
		}{
			"NaN and infinity":   {spoilt, s.ids},
			"a glitch at first":  {glitch, s.ids},
			"in 16-bit counts":   {times(1 << 15), s.ids},
			"a thousandth":       {times(1e-3), s.ids},
			"too small to count": {times(1e-30), nil},
			"too large to count": {times(1e30), nil},
		} {
			data := make([]byte, 0, 4*len(readings))
			for i, v := range readings {
				data = binary.LittleEndian.AppendUint32(data, math.Float32bits(c.change(i, v)))
			}
			events := collect(t, bytes.NewReader(data), s.opts)
			if got := senders(events); !slices.Equal(got, c.want) {
				t.Errorf("%s, %s: heard %v, not %v", name, what, got, c.want)
			}
			for _, e := range events {
				if _, err := event.Marshal(e); err != nil { // as it would for a NaN
					t.Errorf("%s, %s: %v", name, what, err)
				}
			}
		}
	}
}

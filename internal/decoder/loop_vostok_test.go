package decoder

import (
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
)

func TestVostokRacesWithTheOthers(t *testing.T) {
	crossings := pack(0.1, field(4, event.Vostok, event.OpenStint, event.RC3)...)
	newLoopRun(t, Config{}).play(scene(0.3, crossings)).end().expect(0.5e-3, crossings...)
}

// A Vostok transponder also sends frames that read as RC3 number 0.
func TestRC3NumberZeroIsNoCar(t *testing.T) {
	car := loopsim.NewCar(event.RC3, 0)
	car.Old = true
	r := newLoopRun(t, Config{}).play(scene(0.25, pack(0.1, car))).end()
	r.expect(0)
	if r.Summary().Reports[0].Decoded == 0 {
		t.Error("no frame was read, so nothing was tested")
	}
}

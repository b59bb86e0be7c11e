package radio

import (
	"io"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

func TestEachSimulatorIsHeardInItsSportsBand(t *testing.T) {
	for sport, band := range map[string]protocols.Band{"cars": protocols.Loop, "drones": protocols.Infrared, "gliders": protocols.Air} {
		source, err := ParseSource("Simulator:" + strings.ToUpper(sport))
		if err != nil {
			t.Fatal(err)
		}
		samples, err := simulations[source.Target]()
		if err != nil {
			t.Fatal(err)
		}
		cfg := decoder.Config{Signal: samples.Signal()}
		cfg.Position, cfg.RC4Dir = &SimulatedAirfield, t.TempDir()
		var heard event.Protocol
		d, err := decoder.New(cfg, func(e event.Event) {
			switch e.(type) {
			case *event.Passing, *event.Position:
				heard = e.Head().Protocol
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		for heard == "" && d.Seconds() < simulatedLapS {
			if _, err := io.CopyN(d, samples, 1<<16); err != nil {
				t.Fatal(err)
			}
		}
		if !band.Holds(heard) {
			t.Errorf("within a lap of the %s, the protocol %q was heard", sport, heard)
		}
	}
}

func TestASimulatorNeedsASport(t *testing.T) {
	for _, text := range []string{"simulator", "simulator:boats"} {
		if _, err := ParseSource(text); err == nil || !strings.Contains(err.Error(), "simulator:cars") {
			t.Errorf("%s gives %v", text, err)
		}
	}
}

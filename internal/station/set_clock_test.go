package station

import (
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

func TestFLARMTakesAClockThatIsSetAtOnce(t *testing.T) {
	t.Parallel()
	const week = 7 * 24 * time.Hour
	air := must(airsim.New(airsim.Config{Start: time.Now().Add(week), Site: radio.SimulatedAirfield, Gliders: 1}))
	signal := air.Signal()
	signal.Start = time.Time{} // as a radio's, which takes the computer's time
	line := lines.Line{Name: "sky", Source: must(radio.FromReader("sky", air, signal, radio.Settings{}))}
	line.Options.Position = &radio.SimulatedAirfield
	c := newComputer()
	s := must(open(Config{Lines: []lines.Line{line}}, c.machine()))
	run(t, s)
	await(t, s, "samples", func() bool { return s.Health().Lines[0].State == lines.Listening })
	c.step(week)
	await(t, s, "the glider", func() bool { return len(s.Airfield.Sky().Aircraft) == 1 })
}

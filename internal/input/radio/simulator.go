package radio

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// SimulatedAirfield is where the simulator's gliders fly.
var SimulatedAirfield = geo.Point{Lat: 47.9, Lon: 12.2}

// simulatedLapS is short, so that there are laps to see soon, but above the usual minimum lap time.
const simulatedLapS = 8

// simulation is an endless stream of samples.
type simulation interface {
	io.Reader
	Signal() sample.Signal
}

// simulations holds a race for each sport.
var simulations = map[string]func() (simulation, error){
	"cars": func() (simulation, error) {
		race := loopsim.Race{LapS: simulatedLapS, SpeedMPS: 10, Seed: 1, Cars: []loopsim.Car{
			loopsim.NewCar(event.OpenStint, 1000001),
			loopsim.NewCar(event.OpenStint, 1000002),
			loopsim.NewCar(event.RC3, 1000003),
			loopsim.NewCar(event.RC3, 1000004),
		}}
		return loopsim.New(loopsim.Config{Schedule: race.Loop(0)}), nil
	},
	"drones": func() (simulation, error) {
		return infraredsim.New(infraredsim.Config{Rate: infraredsim.MinRate, Drones: []infraredsim.Drone{
			{Protocol: event.ILap, ID: 1000001, FirstS: 1, LapS: simulatedLapS},
			{Protocol: event.ILap, ID: 1000002, FirstS: 2, LapS: 1.04 * simulatedLapS},
			{Protocol: event.ILap, ID: 1000003, FirstS: 3, LapS: 1.09 * simulatedLapS},
		}})
	},
	"gliders": func() (simulation, error) {
		return airsim.New(airsim.Config{Start: time.Now(), Site: SimulatedAirfield, Gliders: 4, Launches: 2})
	},
}

func parseSimulator(sport string) (Source, error) {
	sport = strings.ToLower(sport)
	if simulations[sport] == nil {
		return Source{}, fmt.Errorf("there is no simulator of %q: write simulator:cars, simulator:drones or simulator:gliders", sport)
	}
	return Source{Simulator, sport}, nil
}

func (r *Radio) simulate(sport string) error {
	samples, err := simulations[sport]()
	if err != nil {
		return err
	}
	r.playSamples("Simulated "+sport, samples, samples.Signal())
	return nil
}

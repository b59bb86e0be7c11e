package demo

import (
	"fmt"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/simulate/gate"
	"github.com/lapwing-timing/lapwing/internal/simulate/sky"
	"github.com/lapwing-timing/lapwing/internal/simulate/track"
)

// lapS is short, so that there are laps to see within moments of the start.
const lapS = 6

// cars has one without a name, for the user to give it one. The page picks a
// colour by the number, and these numbers get the colours of their names.
var cars = []struct {
	name string
	track.Car
}{
	{"Red buggy", track.NewCar(event.OpenStint, 4821911)},
	{"Blue truggy", track.NewCar(event.RC3, 2750327)},
	{"Yellow tourer", track.NewCar(event.OpenStint, 7304568)},
	{"Orange crawler", track.NewCar(event.RC4, 1000)},
	{"", track.NewCar(event.OpenStint, 5518251)},
	{"Green pan car", track.NewCar(event.RC3, 9146083)},
}

var drones = []struct {
	name string
	gate.Drone
}{
	{"Violet quad", gate.Drone{Protocol: event.ILap, ID: 6430119, FirstS: 0.8, LapS: 1.03 * lapS}},
	{"Teal whoop", gate.Drone{Protocol: event.ERLT, ID: 26, FirstS: 1.5, LapS: 1.12 * lapS, SpeedMPS: 8}},
}

var gliders = []string{"Club single", "Two-seater", "Standard class", "Vintage"}

// drivers returns the names by transponder.
func drivers() map[string]string {
	names := map[string]string{}
	for _, car := range cars {
		if car.name != "" {
			names[car.ID()] = car.name
		}
	}
	for _, drone := range drones {
		names[fmt.Sprint(drone.ID)] = drone.name
	}
	for i, name := range gliders {
		names[sky.Address(i).String()] = name
	}
	return names
}

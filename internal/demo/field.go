package demo

import (
	"fmt"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// lapS is short, so that there are laps to see within moments of the start.
const lapS = 6

// cars has one without a name or an entry, for the user to enter late. The page picks a
// colour by the number, and these numbers get the colours of their names.
var cars = []struct {
	name string
	loopsim.Car
}{
	{"Red buggy", loopsim.NewCar(event.OpenStint, 4821911).WithSignature()},
	{"Blue truggy", loopsim.NewCar(event.RC3, 2750327).WithSignature()},
	{"Yellow tourer", loopsim.NewCar(event.OpenStint, 7304568).WithSignature()},
	{"Orange crawler", loopsim.NewCar(event.RC4, 1000).WithSignature()},
	{"", loopsim.NewCar(event.OpenStint, 5518251).WithSignature()},
	{"Green pan car", loopsim.NewCar(event.RC3, 9146083).WithSignature()},
}

var drones = []struct {
	name string
	infraredsim.Drone
}{
	{"Violet quad", infraredsim.Drone{Protocol: event.ILap, ID: 6430119, FirstS: 0.8, LapS: 1.03 * lapS}},
	{"Teal whoop", infraredsim.Drone{Protocol: event.ERLT, ID: 26, FirstS: 1.5, LapS: 1.12 * lapS, SpeedMPS: 8}},
	{"Pink racer", infraredsim.Drone{Protocol: event.ILap, ID: 2718286, FirstS: 2.3, LapS: 1.07 * lapS}},
}

var gliders = []string{"Club single", "Two-seater", "Standard class", "Vintage"}

func entries() (all []roster.Entry) {
	for _, car := range cars {
		if car.name != "" {
			all = append(all, roster.Entry{Name: car.name, Class: "Cars", Transponders: []string{car.ID()}})
		}
	}
	for _, drone := range drones {
		all = append(all, roster.Entry{Name: drone.name, Class: "Drones", Transponders: []string{fmt.Sprint(drone.ID)}})
	}
	return all
}

// drivers returns the names by transponder.
func drivers() map[string]string {
	names := map[string]string{}
	for _, entry := range entries() {
		names[entry.Transponders[0]] = entry.Name
	}
	for i, name := range gliders {
		names[airsim.Address(i).String()] = name
	}
	return names
}

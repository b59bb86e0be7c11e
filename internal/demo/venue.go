package demo

import (
	"io"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/rc4"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// MaxLoops is the number of loops that the track has room for.
const MaxLoops = len(loopPlaces)

// loopPlaces are in driving order, each at its share of the lap.
var loopPlaces = [...]struct {
	name  string
	share float64
}{{"finish", 0}, {"hairpin", 0.38}, {"chicane", 0.71}}

// site is an airfield at the foot of the Alps.
var site = geo.Point{Lat: 47.9, Lon: 12.2}

// simulation is an endless stream of samples.
type simulation interface {
	io.Reader
	Signal() sample.Signal
}

// venue returns the station's lines, and the rules that say what each is for.
// Cars and drones run in one race; the gliders fly a task of their own.
func venue(folder string, loops int) ([]lines.Line, race.Rules, error) {
	rules := race.Rules{Kind: race.Timed, DurationS: 180, CountdownS: 5, MinLapS: lapS / 2, Finish: []string{"finish", "gate"}}
	onLoops := decoder.Options{LoopOptions: decoder.LoopOptions{RC4Dir: folder}}
	if err := teachRC4(folder); err != nil {
		return nil, rules, err
	}
	if loops == 0 {
		loops = affordableLoops(onLoops)
	}
	var v builder
	for i, place := range loopPlaces[:loops] {
		v.add(place.name, "Simulated loop", loopAt(i), onLoops)
		if i > 0 {
			rules.Splits = append(rules.Splits, place.name)
		}
	}

	beam := infraredsim.Config{Rate: infraredsim.MinRate}
	for _, drone := range drones {
		beam.Drones = append(beam.Drones, drone.Drone)
	}
	photodiode, err := infraredsim.New(beam)
	if err != nil {
		return nil, rules, err
	}
	v.add("gate", "Simulated infrared gate", photodiode, decoder.Options{})

	air, err := airsim.New(airsim.Config{Start: time.Now(), Site: site, Gliders: len(gliders), Launches: 2})
	if err != nil {
		return nil, rules, err
	}
	task := decoder.AirOptions{Position: &site}
	task.Lines, task.Circles = airsim.Task(site)
	v.add("sky", "Simulated FLARM radio", air, decoder.Options{AirOptions: task})
	return v.lines, rules, v.err
}

// builder gathers lines, and stops at the first error.
type builder struct {
	lines []lines.Line
	err   error
}

func (b *builder) add(name, description string, samples simulation, opts decoder.Options) {
	if b.err != nil {
		return
	}
	var settings radio.Settings
	if len(b.lines) > 0 {
		settings.History = new(0.0) // the last 30 seconds of one line are memory enough
	}
	line := lines.Line{Name: name, Description: description, Options: opts}
	line.Source, b.err = radio.FromReader("", samples, samples.Signal(), settings)
	b.lines = append(b.lines, line)
}

func loopAt(place int) simulation {
	field := loopsim.Race{LapS: lapS, SpeedMPS: 12, Seed: 1}
	if place == 0 {
		field.NextLaneM = 0.4 // so that there are approaches to see
	}
	for _, car := range cars {
		car.TimecodeEveryS = 0.1 // more often than real ones, so that the loops' clocks agree from the first lap
		field.Cars = append(field.Cars, car.Car)
	}
	return loopsim.New(loopsim.Config{Schedule: field.Loop(loopPlaces[place].share), Seed: uint64(place)})
}

// teachRC4 saves what the club would have learned of its RC4 cars on an earlier
// day. Learning numbers them from 1000.
func teachRC4(folder string) error {
	for _, car := range cars {
		if car.Protocol != event.RC4 {
			continue
		}
		if _, err := rc4.NewBook(folder).Save(rc4.Car{Payloads: car.RC4Payloads()}); err != nil {
			return err
		}
	}
	return nil
}

// affordableLoops times a trial of one loop, and allows the loops half a core
// between them. The rest is for the other lines, the page and the browser.
func affordableLoops(opts decoder.Options) int {
	const trialS, budget = 0.25, 0.5
	samples := loopAt(0)
	signal := samples.Signal()
	d, err := decoder.New(decoder.Config{Signal: signal, Options: opts}, func(event.Event) {})
	if err != nil {
		return 1 // and the station will say what is wrong
	}
	defer d.Close()
	began := time.Now()
	if _, err := io.CopyN(d, samples, int64(trialS*signal.Rate)*int64(signal.Encoding.Size())); err != nil {
		return 1
	}
	return int(min(float64(MaxLoops), max(1, budget*trialS/time.Since(began).Seconds())))
}

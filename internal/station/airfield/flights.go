package airfield

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/coverage"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// clockStep rounds what the station's clock is behind, which would otherwise change with every packet's delay.
const clockStep = 10 * time.Second

// Flights is one day's flight log.
type Flights struct {
	Date string `json:"date"`
	// Begin is midnight by the sun.
	Begin    time.Time  `json:"begin"`
	Position *geo.Point `json:"position,omitempty"`
	// ClockBehindS is what to add to the station's clock, to compare it with the flights' times.
	ClockBehindS float64 `json:"clock_behind_s,omitzero"`
	// CatchingUp is set while the day's stored positions are being read. Until then there are no flights.
	CatchingUp bool               `json:"catching_up,omitzero"`
	Flights    []flightlog.Flight `json:"flights"`
}

// logbook is what one day's positions add up to.
type logbook struct {
	log *flightlog.Log
	// plot is nil if the station does not know where it is.
	plot *coverage.Plot
}

func (a *Airfield) newLogbook() *logbook {
	b := &logbook{log: flightlog.New(a.site.Position, a.settings.FieldElevationM)}
	if a.site.Position != nil {
		b.plot = coverage.New(*a.site.Position)
	}
	return b
}

func (a *Airfield) enterInLog(b *logbook, p *event.Position) {
	fix := a.fixOf(p)
	kind, logged := flightlog.KindOf(p.AircraftType)
	if logged && !p.AltUnknown {
		b.log.Add(flightlog.Aircraft{ID: p.ID, Kind: kind}, fix)
	}
	if b.plot != nil && !p.Relayed {
		b.plot.Add(p.ID, fix)
	}
}

// heardDay is what was heard on a day, before privacy and corrections.
type heardDay struct {
	gliding.Day
	flights []flightlog.Flight
	// plot is set only for a past day, to which nothing is added any more.
	plot *coverage.Plot
}

// pastDays works out one day at a time, which takes seconds, and keeps the latest.
type pastDays struct {
	mu     sync.Mutex
	latest heardDay
	// during is the replay that was today's then. A recording can make a past day the present one, and add to it.
	during *replay[*logbook]
}

// dayOf returns the day with a date such as 2026-06-21, or today for none.
func (a *Airfield) dayOf(date string) (gliding.Day, error) {
	a.takeNews()
	if date == "" {
		return a.today.Load().day, nil
	}
	midnight, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return gliding.Day{}, refuse.Invalid("%.20q is not a date: write it like 2026-06-21", date)
	}
	return a.dayAt(midnight.Add(12 * time.Hour)), nil // noon in Greenwich has the same date everywhere
}

func (a *Airfield) dayAt(t time.Time) gliding.Day {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.calendar.dayAt(t)
}

// now returns the aircraft's time.
func (a *Airfield) now() time.Time {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.calendar.now(a.status.Now())
}

// heardOn waits until a day's positions have been read.
func (a *Airfield) heardOn(ctx context.Context, day gliding.Day) (heard heardDay, err error) {
	today := a.today.Load()
	// Yesterday's last positions are stored only once today's replay has begun.
	if err := today.wait(ctx); err != nil {
		return heardDay{}, err
	}
	if day.Date == today.day.Date {
		today.read(func(b *logbook) { heard = heardDay{Day: today.day, flights: b.log.Flights(a.now())} })
		return heard, nil
	}
	a.past.mu.Lock()
	defer a.past.mu.Unlock()
	if a.past.latest.Day == day && a.past.during == today {
		return a.past.latest, nil
	}
	heard, err = a.readPastDay(ctx, day)
	if err == nil {
		a.past.latest, a.past.during = heard, today
	}
	return heard, err
}

func (a *Airfield) readPastDay(ctx context.Context, day gliding.Day) (heardDay, error) {
	kept, err := a.recorder.FlightDay(ctx, day.Date)
	if err != nil {
		return heardDay{}, err
	}
	if kept != nil {
		return heardDay{Day: day, flights: kept.Flights}, nil
	}
	b := a.newLogbook()
	err = a.playDay(ctx, day, func(p *event.Position) { a.enterInLog(b, p) })
	return heardDay{day, b.log.Flights(day.End), b.plot}, err
}

// Flights returns the log of a date such as 2026-06-21, or today's for none. It waits until the day's positions have been read.
func (a *Airfield) Flights(ctx context.Context, date string) (Flights, error) {
	day, err := a.dayOf(date)
	if err != nil {
		return Flights{}, err
	}
	heard, err := a.heardOn(ctx, day)
	return a.show(heard), err
}

// Today returns today's log at once, which may be still catching up.
func (a *Airfield) Today() Flights {
	today := a.today.Load()
	heard := heardDay{Day: today.day}
	caughtUp := today.read(func(b *logbook) { heard.flights = b.log.Flights(a.now()) })
	shown := a.show(heard)
	if !caughtUp {
		shown.CatchingUp, shown.Flights = true, []flightlog.Flight{}
	}
	return shown
}

// Coverage returns how far the station heard on a date, or today. It is empty without the station's position.
func (a *Airfield) Coverage(ctx context.Context, date string) (sectors []coverage.Sector, err error) {
	day, err := a.dayOf(date)
	if err != nil {
		return nil, err
	}
	today := a.today.Load()
	if day.Date == today.day.Date {
		err = today.wait(ctx)
		today.read(func(b *logbook) { sectors = a.shownSectors(b.plot) })
		return sectors, err
	}
	heard, err := a.heardOn(ctx, day)
	return a.shownSectors(heard.plot), err
}

func (a *Airfield) shownSectors(plot *coverage.Plot) []coverage.Sector {
	if plot == nil {
		return nil
	}
	return plot.Sectors(func(address string) bool {
		_, shown := a.recorder.Owners.Aircraft(address)
		return shown
	})
}

// show adds what was typed and the aircraft's names, and leaves out those that must not be shown.
func (a *Airfield) show(heard heardDay) Flights {
	shown := Flights{Date: heard.Date, Begin: heard.Begin, Position: a.site.Position, Flights: []flightlog.Flight{}}
	shown.ClockBehindS = a.now().Sub(a.status.Now()).Round(clockStep).Seconds()
	typed, revisions := a.typed.on(heard.Day)
	named := slices.Clone(heard.flights)
	for i := range named {
		a.name(&named[i])
	}
	for _, f := range flightlog.Correct(named, typed) {
		if !a.recorder.Owners.HidesLabel(f.Aircraft) {
			f.Revision = revisions[f.ID]
			shown.Flights = append(shown.Flights, f)
		}
	}
	return shown
}

func (a *Airfield) name(f *flightlog.Flight) {
	glider, _ := a.identify(f.Aircraft)
	f.Registration, f.CompetitionNumber, f.Name = glider.Registration, glider.CompetitionNumber, glider.Name
	if _, shown := a.identify(f.Towed); !shown {
		f.Towed = ""
	}
	tug, shown := a.identify(f.Tug)
	if shown {
		f.TugName = cmp.Or(tug.Registration, tug.Name, tug.CompetitionNumber)
	} else {
		f.Tug = ""
	}
}

// Flight returns one flight of any day.
func (a *Airfield) Flight(ctx context.Context, id string) (flightlog.Flight, error) {
	_, began, ok := flightlog.ParseID(id)
	if !ok {
		return flightlog.Flight{}, refuse.NotFound("there is no flight %.60q", id)
	}
	heard, err := a.heardOn(ctx, a.dayAt(began))
	if err != nil {
		return flightlog.Flight{}, err
	}
	for _, f := range a.show(heard).Flights {
		if f.ID == id {
			return f, nil
		}
	}
	return flightlog.Flight{}, refuse.NotFound("there is no flight %.60q", id)
}

// Track returns the stored positions of a flight, with some of the ground before and after it.
func (a *Airfield) Track(ctx context.Context, f flightlog.Flight) (igcfile.Track, error) {
	const margin = 30 * time.Second
	known, _ := a.recorder.Owners.Aircraft(f.Aircraft)
	track := igcfile.Track{
		Address: f.Aircraft, Registration: f.Registration, CompetitionNumber: f.CompetitionNumber, Model: known.Model,
		Pilot: f.Pilot, SecondPilot: f.SecondPilot, GeoidM: a.site.GeoidM,
	}
	a.recorder.Flush()
	for p, err := range a.recorder.PositionsBetween(ctx, f.Aircraft, f.FirstHeard.Add(-margin), f.LastHeard.Time.Add(margin)) {
		if err != nil {
			return track, err
		}
		fix := a.fixOf(&p)
		fix.HeightM = float64(p.AltM)
		track.Fixes = append(track.Fixes, fix)
	}
	if len(track.Fixes) == 0 {
		return track, refuse.NotFound("no positions of this flight are stored: it was not heard, or --keep-positions has deleted them")
	}
	return track, nil
}

package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
)

// Aircraft is what is known of an address that has stored positions.
type Aircraft struct {
	Address                                string
	Registration, CompetitionNumber, Model string
	// AsksPrivacy is set from a packet with stealth or no-track until one without.
	AsksPrivacy bool
}

// Rows returns what replaces the stored aircraft.
func (a Aircraft) Rows() Rows {
	return Rows{statement(`INSERT OR REPLACE INTO aircraft VALUES (?, ?, ?, ?, ?)`, a.Address, a.Registration, a.CompetitionNumber, a.Model, a.AsksPrivacy)}
}

// Aircraft returns all aircraft, by address.
func (s *Store) Aircraft() (all []Aircraft, err error) {
	err = collect(s.reader, &all, func(rows *sql.Rows, a *Aircraft) error {
		return rows.Scan(&a.Address, &a.Registration, &a.CompetitionNumber, &a.Model, &a.AsksPrivacy)
	}, `SELECT address, registration, competition_number, model, asks_privacy FROM aircraft ORDER BY address`)
	return all, err
}

// GeoidRows returns what stores the height of sea level above the ellipsoid, for the IGC files that are exported later.
func GeoidRows(metres float64) Rows {
	return Rows{statement(`INSERT OR REPLACE INTO settings VALUES ('geoid_height', ?)`, asJSON(metres))}
}

// GeoidM returns what [GeoidRows] stored, or 0.
func (s *Store) GeoidM(ctx context.Context) (metres float64, err error) {
	err = each(ctx, s.reader, func(rows *sql.Rows) error { return rows.Scan(&metres) }, `SELECT value FROM settings WHERE key = 'geoid_height'`)
	return metres, err
}

// FlightCorrection is one saving of race control's form for a flight. A flight's latest one counts.
type FlightCorrection struct {
	// N numbers all of them, from 1.
	N      int64
	Flight string
	Made   time.Time
	flightlog.Correction
}

// Rows returns what adds the correction, which must have been checked.
func (c FlightCorrection) Rows() Rows {
	return Rows{statement(`INSERT OR IGNORE INTO flight_corrections VALUES (?, ?, ?, ?)`, c.N, c.Flight, c.Made.UnixMicro(), asJSON(c.Correction))}
}

// FlightCorrections returns all corrections, the oldest first.
func (s *Store) FlightCorrections() (all []FlightCorrection, err error) {
	err = collect(s.reader, &all, func(rows *sql.Rows, c *FlightCorrection) error {
		var madeUS int64
		var document []byte
		err := rows.Scan(&c.N, &c.Flight, &madeUS, &document)
		c.Made = fromMicros(madeUS)
		return errors.Join(err, json.Unmarshal(document, &c.Correction))
	}, `SELECT n, flight, made_us, document FROM flight_corrections ORDER BY n`)
	return all, err
}

// FlightDay is the log of a day whose positions have been deleted.
type FlightDay struct {
	Date    string
	Flights []flightlog.Flight
}

// Rows returns what stores the day, unless it is stored already.
func (d FlightDay) Rows() Rows {
	return Rows{statement(`INSERT OR IGNORE INTO flight_days VALUES (?, ?)`, d.Date, asJSON(d.Flights))}
}

// FlightDay returns a stored day, or nil.
func (s *Store) FlightDay(ctx context.Context, date string) (day *FlightDay, err error) {
	err = each(ctx, s.reader, func(rows *sql.Rows) error {
		var document []byte
		day = &FlightDay{Date: date}
		return errors.Join(rows.Scan(&document), json.Unmarshal(document, &day.Flights))
	}, `SELECT flights FROM flight_days WHERE date = ?`, date)
	return day, err
}

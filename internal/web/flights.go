package web

import (
	"context"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/station/airfield"
)

var igcFile = fileKind{mediaType: "application/vnd.fai.igc", extension: ".igc"}

// flightReadings are of any day, where the topic "flights" is of today. A past day takes a small computer long to read.
func (s *Server) flightReadings(exports seats) map[string]endpoint {
	return map[string]endpoint{
		"flights":                 unhurried(answering(s.flights)),
		"flights.csv":             exports.limit("downloads", unhurried(s.exportFlights)),
		"flights/{id}/flight.igc": exports.limit("downloads", unhurried(s.exportTrack)),
		"coverage":                unhurried(answering(s.coverage)),
	}
}

func (s *Server) flightsToday(context.Context) (any, error) { return s.station.Airfield.Today(), nil }

func (s *Server) flights(r *http.Request) (airfield.Flights, error) {
	return s.station.Airfield.Flights(r.Context(), r.URL.Query().Get("date"))
}

func (s *Server) coverage(r *http.Request) (object, error) {
	sectors, err := s.station.Airfield.Coverage(r.Context(), r.URL.Query().Get("date"))
	return object{"sectors": list(sectors)}, err
}

func (s *Server) exportFlights(w http.ResponseWriter, r *http.Request) error {
	zone, err := zoneAskedFor(r)
	if err != nil {
		return err
	}
	log, err := s.flights(r)
	if err != nil {
		return err
	}
	download(w, "flights-"+log.Date, csvFile, func(file io.Writer) error { return export.Flights(file, log.Flights, zone) })
	return nil
}

// zoneAskedFor returns the station's own time zone unless the request names one.
func zoneAskedFor(r *http.Request) (*time.Location, error) {
	asked := r.URL.Query().Get("utc_offset")
	if asked == "" {
		return time.Local, nil
	}
	hours, err := strconv.ParseFloat(strings.TrimSpace(asked), 64) // a + in a query is a space
	settings := task.Settings{UTCOffsetH: &hours}
	if err != nil || settings.Check() != nil {
		return nil, refuse(http.StatusBadRequest, "utc_offset is in hours, from -14 to 14, not %.20q", asked)
	}
	return settings.Local(), nil
}

func (s *Server) exportTrack(w http.ResponseWriter, r *http.Request) error {
	flight, err := s.station.Airfield.Flight(r.Context(), r.PathValue("id"))
	if err != nil {
		return err
	}
	track, err := s.station.Airfield.Track(r.Context(), flight)
	if err != nil {
		return err
	}
	download(w, track.FileName(), igcFile, func(to io.Writer) error {
		_, err := to.Write(track.Encode())
		return err
	})
	return nil
}

func (s *Server) addFlight(r *http.Request) (flightlog.Flight, error) {
	var c flightlog.Correction
	if err := readJSON(r.Body, &c); err != nil {
		return flightlog.Flight{}, err
	}
	return s.station.Airfield.AddFlight(r.Context(), c)
}

func (s *Server) correctFlight(r *http.Request) (flightlog.Flight, error) {
	var c flightlog.Correction
	if err := readJSON(r.Body, &c); err != nil {
		return flightlog.Flight{}, err
	}
	var revision *int64
	if r.URL.Query().Has("revision") {
		n, err := wholeNumber("revision", r.URL.Query().Get("revision"), 0)
		if err != nil {
			return flightlog.Flight{}, err
		}
		revision = &n
	}
	return s.station.Airfield.CorrectFlight(r.Context(), r.PathValue("id"), revision, c)
}

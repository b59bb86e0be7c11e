package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"path/filepath"
	"runtime"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

// Settings is what holds a station's settings, and may be able to change them.
type Settings interface {
	// Current never waits.
	Current() CurrentSettings
	// Change applies a JSON merge patch whose numbers are of the type [json.Number].
	// It may replace the station and its [Server] before it returns.
	Change(patch map[string]any) error
}

// CurrentSettings are a station's settings, and how they have turned out.
type CurrentSettings struct {
	Profile
	// Keys are those of the configuration file.
	Keys map[string]any
	// ListenFixed says that a flag gives the page's address.
	ListenFixed bool
	// Problems say why some settings are not in use.
	Problems []string
}

// Profile is what the page must know of the settings, and anyone may.
type Profile struct {
	Sport    string `json:"sport"`
	Editable bool   `json:"editable"`
	// NeedsSetup says that no line has been chosen yet.
	NeedsSetup bool `json:"needs_setup"`
	// Simulated says that some passings or positions are made up.
	Simulated bool `json:"simulated"`
	// Revision changes with the settings.
	Revision int64 `json:"revision"`
}

// builtIn stands for the settings of a station that a program has put together, as the demo's is.
type builtIn struct{}

func (builtIn) Current() CurrentSettings {
	return CurrentSettings{Keys: object{"sport": nil, "lines": []any{}}, ListenFixed: true}
}

func (builtIn) Change(map[string]any) error {
	return refuse(http.StatusConflict, "this station has no settings to change: run `lapwing start` for one that has")
}

func (s *Server) profile(context.Context) (any, error) {
	current := s.settings.Current()
	return struct {
		Profile
		Degraded    bool `json:"degraded"`
		HasPassword bool `json:"has_password"`
	}{current.Profile, len(current.Problems) > 0, s.password.IsSet()}, nil
}

func (s *Server) readSettings(*http.Request) (object, error) { return s.settings.Current().Keys, nil }

func (s *Server) changeSettings(r *http.Request) (object, error) {
	var body json.RawMessage
	if err := readJSON(r.Body, &body); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	var patch object
	if err := decoder.Decode(&patch); err != nil || patch == nil {
		return nil, refuse(http.StatusBadRequest, "the body must be one JSON object")
	}
	if err := s.settings.Change(patch); err != nil {
		return nil, err
	}
	return s.readSettings(r)
}

func (s *Server) settingsStatus(*http.Request) (object, error) {
	current, bound := s.settings.Current(), s.port.Addr()
	database, err := filepath.Abs(s.station.Database)
	return object{
		"database":     database,
		"port":         bound.Port,
		"open":         !bound.IP.IsLoopback(),
		"listen_fixed": current.ListenFixed,
		"problems":     list(current.Problems),
	}, err
}

// devices lists what is plugged in, and the kinds of radio that cannot be looked for.
func (s *Server) devices(*http.Request) (object, error) {
	found, _, failures := radio.Devices()
	missing := []radio.Kind{}
	for _, failure := range failures {
		if driver, ok := errors.AsType[radio.DriverError](failure); ok {
			missing = append(missing, driver.Kind)
		}
	}
	return object{"system": runtime.GOOS, "devices": list(found), "missing_drivers": missing}, nil
}

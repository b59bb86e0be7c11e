package web

import (
	"context"
	"math"
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/gliding/task"
)

// task returns the gliding task, or nil.
func (s *Server) task(context.Context) (any, error) { return s.station.Airfield.Task(), nil }

func (s *Server) setTask(r *http.Request) error {
	number, err := wholeNumber("number", r.URL.Query().Get("number"), 0)
	if err != nil {
		return err
	}
	return s.station.Airfield.SetTask(r.Body, int(min(number, math.MaxInt32)))
}

func (s *Server) setTaskSettings(r *http.Request) error {
	var settings task.Settings
	if err := readJSON(r.Body, &settings); err != nil {
		return err
	}
	return s.station.Airfield.SetTaskSettings(settings)
}

func (s *Server) endTask(*http.Request) error { return s.station.Airfield.EndTask() }

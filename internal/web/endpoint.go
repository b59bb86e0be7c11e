package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

// endpoint answers a request, or returns why not before it has written anything.
type endpoint func(http.ResponseWriter, *http.Request) error

func (e endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := e(w, r); err != nil {
		fail(w, err)
	}
}

// answering makes an endpoint that answers with JSON.
func answering[T any](answer func(*http.Request) (T, error)) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		value, err := answer(r)
		if err != nil {
			return err
		}
		return writeJSON(w, http.StatusOK, value)
	}
}

// doing makes an endpoint that has nothing to say when it succeeds.
func doing(act func(*http.Request) error) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := act(r); err != nil {
			return err
		}
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
}

// decide makes a decision whose answer is not sent.
func decide[T any](s *Server, r *http.Request, decision control.Decision[T]) error {
	_, err := decision.Commit(r.Context(), s.control)
	return err
}

// deciding makes an endpoint that carries out a decision about the race, meeting or championship in the path.
func deciding[T any](s *Server, what string, decision func(id int64) control.Decision[T]) endpoint {
	return doing(func(r *http.Request) error {
		id, err := pathID(r, what)
		if err != nil {
			return err
		}
		return decide(s, r, decision(id))
	})
}

// unhurried lets an endpoint work for longer than a client may take to read its answer.
func unhurried(next endpoint) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := http.NewResponseController(w).SetWriteDeadline(time.Time{}); err != nil {
			return err
		}
		return next(w, r)
	}
}

// object is a JSON object that needs no type of its own.
type object = map[string]any

func writeJSON(w http.ResponseWriter, status int, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // a client that has left needs no answer
	return nil
}

// refusal is an error with its HTTP status.
type refusal struct {
	error
	status int
}

func refuse(status int, format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), status}
}

func fail(w http.ResponseWriter, err error) {
	_ = writeJSON(w, statusOf(err), object{"error": err.Error()}) // a string always encodes
}

func statusOf(err error) int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	switch {
	case errors.Is(err, text.ErrTooLarge):
		return http.StatusRequestEntityTooLarge
	case errors.Is(err, station.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, station.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, station.ErrConflict):
		return http.StatusConflict
	}
	return http.StatusInternalServerError
}

// readJSON fills value from a body that holds one JSON object. A field that
// value lacks is refused, since it is most likely a slip that would go unseen.
func readJSON(body io.Reader, value any) error { return readJSONUpTo(body, maxJSONBytes, value) }

func readJSONUpTo(body io.Reader, maxBytes int64, value any) error {
	document, err := text.Read(body, maxBytes)
	switch {
	case errors.Is(err, text.ErrTooLarge):
		return refuse(http.StatusRequestEntityTooLarge, "the body is larger than %d bytes", maxBytes)
	case err != nil:
		return refuse(http.StatusBadRequest, "the body cannot be read: %w", err)
	case document.Legacy: // a guess at its code page could spoil a name
		return refuse(http.StatusBadRequest, "the body must be in UTF-8")
	}
	decoder := json.NewDecoder(strings.NewReader(document.Text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(value)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return refuse(http.StatusBadRequest, "the field %q must be %s, not this %s", wrong.Field, inWords(wrong.Type), wrong.Value)
	}
	if field, unknown := strings.CutPrefix(fmt.Sprint(err), "json: unknown field "); unknown { // which has no type of its own
		return refuse(http.StatusBadRequest, "there is no field %s", field)
	}
	if _, end := decoder.Token(); err == nil && !errors.Is(end, io.EOF) {
		err = errors.New("more follows it")
	}
	if err != nil {
		return refuse(http.StatusBadRequest, "the body must be one JSON object: %w", err)
	}
	return nil
}

// inWords says what JSON a field of a type takes.
func inWords(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Slice:
		return "a list"
	case reflect.Bool:
		return "true or false"
	case reflect.Struct, reflect.Map:
		return "an object"
	}
	return "a string, in quotes"
}

// wholeNumber reads a parameter that may be empty, in which case it is fallback.
func wholeNumber(name, value string, fallback int64) (int64, error) {
	if value == "" {
		return fallback, nil
	}
	n, err := strconv.ParseInt(value, 10, 64)
	if err != nil || n < 0 {
		return 0, refuse(http.StatusBadRequest, "%s must be a whole number, not %.40q", name, value)
	}
	return n, nil
}

// seats limits how many long answers are under way at once.
type seats chan struct{}

func (s seats) limit(what string, next endpoint) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		select {
		case s <- struct{}{}:
			defer func() { <-s }()
			return next(w, r)
		default:
			w.Header().Set("Retry-After", "5")
			return refuse(http.StatusServiceUnavailable, "the station is already serving %d %s: try again soon", cap(s), what)
		}
	}
}

// steadyWriter lets an answer take any time, as long as the client keeps reading.
type steadyWriter struct{ http.ResponseWriter }

func (w steadyWriter) Write(p []byte) (int, error) {
	if err := http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(patience)); err != nil {
		return 0, err
	}
	return w.ResponseWriter.Write(p)
}

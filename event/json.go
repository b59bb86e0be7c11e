package event

import (
	"encoding/json"
	"errors"
	"fmt"
)

// ErrUnknownKind is returned by [Unmarshal] for a well-formed event of a kind
// that this release does not know.
var ErrUnknownKind = errors.New("unknown kind of event")

func (*Frame) kind() string    { return "frame" }
func (*Passing) kind() string  { return "passing" }
func (*Approach) kind() string { return "approach" }
func (*TimeSync) kind() string { return "timesync" }
func (*Position) kind() string { return "position" }
func (*Status) kind() string   { return "status" }
func (*Notice) kind() string   { return "notice" }
func (*Learning) kind() string { return "learning" }

// Marshal returns e as one JSON object, whose first field, "event", names its kind.
func Marshal(e Event) ([]byte, error) {
	fields, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, `{"event":%q,%s`, e.kind(), fields[1:]), nil
}

// Unmarshal reads what [Marshal] wrote. It passes over fields that it does not know.
func Unmarshal(object []byte) (Event, error) {
	var required struct {
		Kind string   `json:"event"`
		T    *float64 `json:"t"`
	}
	if err := json.Unmarshal(object, &required); err != nil {
		return nil, err
	}
	if required.Kind == "" || required.T == nil {
		return nil, errors.New(`an event needs the fields "event" and "t"`)
	}
	for _, e := range []Event{&Frame{}, &Passing{}, &Approach{}, &TimeSync{}, &Position{}, &Status{}, &Notice{}, &Learning{}} {
		if e.kind() == required.Kind {
			if err := json.Unmarshal(object, e); err != nil {
				return nil, err
			}
			return e, nil
		}
	}
	return nil, fmt.Errorf("%w %q", ErrUnknownKind, required.Kind)
}

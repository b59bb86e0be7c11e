package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

// maxMeetingBytes leaves room for a roster with a club's further columns.
const maxMeetingBytes = 1 << 20

// fields is a JSON object whose values have yet to be read.
type fields map[string]json.RawMessage

// into fills value from the fields, which must all be its own.
func (f fields) into(value any) error {
	document, err := json.Marshal(f)
	if err != nil {
		return err
	}
	return readJSONUpTo(bytes.NewReader(document), int64(len(document)), value)
}

// take removes the named fields, and returns them.
func (f fields) take(names ...string) fields {
	taken := fields{}
	for _, name := range names {
		if value, ok := f[name]; ok {
			taken[name] = value
			delete(f, name)
		}
	}
	return taken
}

func fieldsIn(value any) (f fields) {
	document, _ := json.Marshal(value) // a format always encodes, and as an object
	_ = json.Unmarshal(document, &f)
	return f
}

// formatFrom returns base with the given fields in place of its own. What a race's
// rules leave out is as for any new race, but they do not become a practice, which
// one fast lap would win.
func (s *Server) formatFrom(base meeting.Format, given fields) (meeting.Format, error) {
	all, format := fieldsIn(base), meeting.Format{}
	maps.Copy(all, given)
	if given["race"] != nil {
		format.Race = s.usualRules()
	}
	if given["final_race"] != nil {
		format.FinalRace = new(s.usualRules())
	}
	err := all.into(&format)
	keepKind(&format.Race, base.Race)
	if format.FinalRace != nil {
		keepKind(format.FinalRace, *cmp.Or(base.FinalRace, &base.Race))
	}
	return format, err
}

// keepKind gives rules that name no kind that of the rules which they replace, or
// makes them a race to their lap count.
func keepKind(rules *race.Rules, replaced race.Rules) {
	switch {
	case rules.Kind != "":
	case rules.Laps > 0 && replaced.Kind != race.Distance:
		rules.Kind = race.Laps
	default:
		rules.Kind, rules.Laps, rules.DurationS = replaced.Kind, cmp.Or(rules.Laps, replaced.Laps), cmp.Or(rules.DurationS, replaced.DurationS)
	}
}

func (s *Server) newMeeting(r *http.Request) (object, error) {
	var given fields
	var request struct {
		Name         string         `json:"name"`
		Roster       string         `json:"roster"`
		Entries      []roster.Entry `json:"entries"`
		Like         int64          `json:"like"`
		Championship int64          `json:"championship"`
		SignOn       bool           `json:"sign_on"`
	}
	if err := readJSONUpTo(r.Body, maxMeetingBytes, &given); err != nil {
		return nil, err
	}
	if given == nil {
		return nil, refuse(http.StatusBadRequest, "the body must be one JSON object")
	}
	if err := given.take("name", "roster", "entries", "like", "championship", "sign_on").into(&request); err != nil {
		return nil, err
	}
	format, err := s.firstFormat(request.Like, given)
	if err != nil {
		return nil, err
	}
	var read roster.EntryList
	if request.Roster != "" {
		if read, err = roster.ReadEntries(strings.NewReader(request.Roster)); err != nil {
			return nil, refuse(http.StatusBadRequest, "the roster cannot be read: %w", err)
		}
	}
	plan := control.Plan{Name: request.Name, Like: request.Like, Format: format, Entries: append(read.Entries, request.Entries...),
		Championship: request.Championship, SignOn: request.SignOn}
	id, err := control.NewMeeting(plan).Commit(r.Context(), s.control)
	return object{"id": id, "warnings": list(read.Warnings)}, err
}

// firstFormat returns the format of a new meeting, or nil if it keeps those of an earlier one.
func (s *Server) firstFormat(like int64, given fields) (*meeting.Format, error) {
	if like != 0 {
		earlier := s.control.Snapshot().Meeting(like)
		if earlier == nil || len(given) == 0 {
			return nil, nil
		}
		format, err := s.formatFrom(earlier.Format, given)
		return &format, err
	}
	base := meeting.Presets(s.usualRules())[0].Format
	if given["race"] != nil {
		base.Race, base.FinalRace = *base.FinalRace, nil
	}
	format, err := s.formatFrom(base, given)
	if given["final_size"] == nil {
		format.FinalSize = format.HeatSize
	}
	return &format, err
}

func (s *Server) meetings(*http.Request) (object, error) {
	summaries := []meeting.Summary{}
	for _, m := range s.control.Snapshot().Meetings {
		summaries = append(summaries, m.Summary())
	}
	return object{"meetings": summaries}, nil
}

func (s *Server) formats(*http.Request) (object, error) {
	return object{"presets": meeting.Presets(s.usualRules()), "brackets": meeting.Brackets()}, nil
}

func (s *Server) meetingNow(ctx context.Context) (any, error) {
	return s.control.Snapshot().MeetingNow(ctx)
}

// byID makes an answer that needs the meeting or the championship in the path.
func byID[T any](what string, answer func(r *http.Request, id int64) (T, error)) endpoint {
	return answering(func(r *http.Request) (value T, err error) {
		id, err := pathID(r, what)
		if err != nil {
			return value, err
		}
		return answer(r, id)
	})
}

func (s *Server) meeting(r *http.Request, id int64) (*meeting.Report, error) {
	return s.control.Snapshot().Report(r.Context(), id)
}

func (s *Server) nextRace(r *http.Request, id int64) (race.Setup, error) {
	var request struct {
		Race string `json:"race"`
	}
	// The body may be left out.
	if r.ContentLength != 0 {
		if err := readJSON(r.Body, &request); err != nil && !errors.Is(err, io.EOF) {
			return race.Setup{}, err
		}
	}
	return control.NextRace(id, request.Race).Commit(r.Context(), s.control)
}

// changeRequest is a change whose format need hold only what is to be different.
type changeRequest struct {
	meeting.Change
	Format   fields `json:"format"`
	Revision string `json:"revision"`
}

func (s *Server) readChange(r *http.Request, id int64) (c changeRequest, err error) {
	if err := readJSON(r.Body, &c); err != nil || c.Format == nil {
		return c, err
	}
	snapshot := s.control.Snapshot()
	report, err := snapshot.Report(r.Context(), id)
	if err != nil {
		return c, err
	}
	m := snapshot.Meeting(report.ID)
	base := m.Format
	for i, class := range m.Classes {
		if i == 0 || roster.NameKey(class.Name) == roster.NameKey(c.Class) {
			base = class.Format
		}
	}
	format, err := s.formatFrom(base, c.Format)
	c.Change.Format = &format
	return c, err
}

func (s *Server) previewChange(r *http.Request, id int64) (control.Effects, error) {
	c, err := s.readChange(r, id)
	if err != nil {
		return control.Effects{}, err
	}
	return control.ChangeMeeting(id, c.Change, "").Preview(r.Context(), s.control)
}

func (s *Server) changeMeeting(r *http.Request, id int64) (control.Effects, error) {
	c, err := s.readChange(r, id)
	if err != nil {
		return control.Effects{}, err
	}
	return control.ChangeMeeting(id, c.Change, c.Revision).Commit(r.Context(), s.control)
}

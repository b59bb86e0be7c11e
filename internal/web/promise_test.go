package web

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/gliding/coverage"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/practice"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/setupcheck"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/airfield"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lapbook"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/testsupport/promise"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// calls are a request to every route, in an order in which each succeeds. An
// answer leaves out what is not known, so full is one in which nothing is.
var calls = []struct {
	route, body string
	full        any
}{
	{route: "GET token"},
	{route: "GET station"},
	{route: "GET settings"},
	{route: "PUT settings", body: `{}`},
	{route: "GET settings/status"},
	{route: "GET devices", full: object{"devices": filled[[]radio.Device](), "missing_drivers": filled[[]radio.Kind]()}},
	{route: "GET marshals", full: object{"addresses": filled[[]phoneAddress]()}},
	{route: "PUT password", body: `{"password": "a long way round"}`},
	{route: "POST login", body: `{"password": "a long way round"}`},
	{route: "DELETE password"},
	{route: "GET protocols"},
	{route: "GET setup", full: object{"rules": filled[race.Rules]()}},
	{route: "POST roster", body: "Name,Transponder\nBlue truggy,12", full: filled[roster.Roster]()},
	{route: "POST roster/preview", body: "Name,Transponder\nBlue truggy,12", full: filled[roster.Preview]()},
	{route: "GET transponders/{transponder}"},
	{route: "PUT drivers/{transponder}", body: `{"name": "Red buggy"}`},
	{route: "GET drivers", full: object{"drivers": filled[[]roster.Driver]()}},
	{route: "DELETE drivers/{transponder}"},
	{route: "POST races", body: `{"finish": ["finish"], "splits": ["split"]}`, full: filled[race.Setup]()},
	{route: "POST races/{id}/start"},
	{route: "POST races/{id}/preview", body: `{"action": "add", "car": "11"}`, full: filled[control.Effects]()},
	{route: "POST races/{id}/corrections", body: `{"action": "add", "car": "11"}`, full: filled[race.Correction]()},
	{route: "POST races/{id}/stop"},
	{route: "GET races", full: object{"races": filled[[]race.Setup]()}},
	{route: "GET races/{id}", full: filled[race.Standings]()},
	{route: "GET races/{id}/approaches", full: object{"approaches": filled[[]race.Approach]()}},
	{route: "GET approaches/{n}/curve", full: curveAnswer(filled[[]event.CurvePoint]())},
	{route: "GET races/{id}/results.csv"},
	{route: "GET races/{id}/laps.csv"},
	{route: "GET standings", full: brief(filled[race.Standings]())},
	{route: "GET revision"},
	{route: "GET formats", full: object{"presets": filled[[]meeting.Preset](), "brackets": filled[[]meeting.Bracket]()}},
	{route: "POST meetings", body: `{"roster": "Name,Transponder\nBlue truggy,12\nTotal,"}`},
	{route: "POST meetings/{id}/sign-on", body: `{"member": 2}`},
	{route: "POST meetings/{id}/preview", body: `{"action": "reseed"}`},
	{route: "POST meetings/{id}/changes", body: `{"action": "reseed"}`},
	{route: "POST meetings/{id}/next", full: filled[race.Setup]()},
	{route: "GET meetings"},
	{route: "GET meetings/{id}", full: filled[meeting.Report]()},
	{route: "GET meetings/{id}/results.csv"},
	{route: "GET meetings/{id}/laps.csv"},
	{route: "GET meetings/{id}/results.html"},
	{route: "GET spectators", full: object{"addresses": filled[[]phoneAddress]()}},
	{route: "GET meeting", full: filled[control.MeetingNow]()},
	{route: "POST championships", body: `{"name": "Series", "points": [3], "meetings": [1]}`},
	{route: "PUT championships/{id}", body: `{"name": "Series", "points": [2], "meetings": [1]}`},
	{route: "GET championships"},
	{route: "GET championships/{id}", full: filled[meeting.Table]()},
	{route: "GET championships/{id}/results.csv"},
	{route: "DELETE championships/{id}"},
	{route: "DELETE meetings/{id}"},
	{route: "POST members", body: `{"name": "Green buggy"}`},
	{route: "PUT members/{member}", body: `{"name": "Blue buggy"}`},
	{route: "GET members", full: object{"members": filled[[]club.Member]()}},
	{route: "GET members/{member}", full: filled[lapbook.History]()},
	{route: "GET members.csv"},
	{route: "POST members/{member}/merge", body: `{"into": 2}`},
	{route: "POST members/{member}/anonymise"},
	{route: "GET practice", full: filled[practice.Board]()},
	{route: "GET board"},
	{route: "POST layouts", body: `{"name": "Winter"}`},
	{route: "GET records", full: filled[lapbook.Records]()},
	{route: "DELETE layouts/{layout}"},
	{route: "PUT records/struck/{passing}"},
	{route: "DELETE records/struck/{passing}"},
	{route: "GET passings", full: object{"passings": filled[[]store.Passing]()}},
	{route: "GET passings/{seq}/curve"},
	{route: "GET passings.csv"},
	{route: "GET comparison", full: filled[comparison]()},
	{route: "GET comparison.csv"},
	{route: "GET record.db"},
	{route: "GET passings.jsonl", full: filled[store.Passing]()},
	{route: "GET recent", full: object{"passings": filled[[]store.Passing]()}},
	{route: "GET heard", full: object{"heard": filled[[]control.Heard]()}},
	{route: "GET alarms", full: filled[alarms]()},
	{route: "GET health", full: filled[station.Health]()},
	{route: "GET spectra", full: object{"spectra": object{"loop": filled[lines.Spectrum]()}}},
	{route: "GET sky", full: filled[airfield.Sky]()},
	{route: "POST flights", body: `{"registration": "X-1", "takeoff": "2026-06-01T12:00:00Z"}`},
	{route: "PUT flights/{id}", body: `{"pilot": "Pilot A"}`},
	{route: "GET flights", full: filled[airfield.Flights]()},
	{route: "GET flights.csv"},
	{route: "GET flights/{id}/flight.igc"},
	{route: "GET coverage", full: object{"sectors": filled[[]coverage.Sector]()}},
	{route: "PUT task", body: sprintTask},
	{route: "PUT task/settings", body: `{"racing": true}`},
	{route: "GET task", full: filled[airfield.Task]()},
	{route: "DELETE task"},
	{route: "POST lines/{line}/learning"},
	{route: "DELETE lines/{line}/learning"},
	{route: "POST lines/{line}/captures"},
	{route: "POST lines/{line}/check"},
	{route: "DELETE lines/{line}/check"},
	{route: "GET lines/{line}/check", full: filled[setupcheck.Result]()},
	{route: "GET lines/{line}/check/report"},
}

// willingSettings takes every change, and has the keys that are not those of the configuration file.
type willingSettings struct{}

func (willingSettings) Change(map[string]any) error { return nil }

func (willingSettings) Current() CurrentSettings {
	return CurrentSettings{Keys: object{"sport": "cars", "lines": []object{{"name": "finish", "source": "rtlsdr"}}}, Problems: []string{"x"}}
}

func brief(standings race.Standings) race.Standings {
	standings.Corrections, standings.Rows[0].Ignored = nil, nil
	return standings
}

func TestTheAPIKeepsItsPromisesAndTheManualNamesThem(t *testing.T) {
	t.Parallel()
	r := newRig(t, tenCarLoop(t))
	r.pass("finish", "11", r.Now())
	r.await("samples", func() bool { return r.Health().Lines[2].CanLearn })

	r.server.settings = willingSettings{}
	routes := append(slices.Collect(maps.Keys(r.server.commands())), "POST login")
	for path := range r.server.readings() {
		routes = append(routes, "GET "+path)
	}
	offered := slices.Concat(routes, r.metricNames())
	for _, b := range r.server.broadcasts {
		offered = append(offered, "GET events: "+b.name)
	}
	uncalled := slices.Clone(routes)
	fill := strings.NewReplacer("comparison.csv", "comparison.csv?a=finish&b=split", "comparison", "comparison?a=finish&b=split",
		"flights/{id}", "flights/"+r.fly(), "{id}", "current", "{seq}", "1", "{member}", "1", "{layout}", "1", "{passing}", "1", "{n}", "1", "{transponder}", "11", "{line}", "loop")
	for _, c := range calls {
		uncalled = slices.DeleteFunc(uncalled, func(route string) bool { return route == c.route })
		for _, part := range r.partsOf(r.send(r.request(fill.Replace(c.route), c.body)), c.full) {
			offered = append(offered, c.route+": "+part)
		}
	}
	if !slices.Equal(uncalled, []string{"GET events"}) {
		t.Errorf("add a call for each of %q but the events", uncalled)
	}
	promise.Check(t, "testdata/api.txt", offered)
	checkManual(t, routes, offered)
}

// partsOf returns an answer's status, and its columns or its fields.
func (r *rig) partsOf(got reply, full any) []string {
	kind := got.header.Get("Content-Type")
	parts := []string{strings.TrimSpace(fmt.Sprint(got.status, " ", kind))}
	first, _, _ := strings.Cut(got.body, "\n")
	switch {
	case kind == csvFile.mediaType:
		return append(parts, strings.Trim(first, "\uFEFF\r"))
	case first == "" || kind == database.mediaType || kind == igcFile.mediaType || kind == webPage.mediaType || kind == reportFile.mediaType:
		return parts
	}
	whole, err := json.Marshal(full)
	r.check(err)
	return slices.Concat(parts, fieldsOf("", decode[any](r.tb, first)), fieldsOf("", decode[any](r.tb, string(whole))))
}

// fieldsOf returns lines such as ".rows[].car string".
func fieldsOf(path string, value any) (fields []string) {
	switch value := value.(type) {
	case object:
		for name, inner := range value {
			fields = append(fields, fieldsOf(path+"."+name, inner)...)
		}
	case []any:
		for _, inner := range value {
			fields = append(fields, fieldsOf(path+"[]", inner)...)
		}
	case float64:
		return []string{path + " number"}
	case string, bool:
		return []string{fmt.Sprintf("%s %T", path, value)}
	}
	return fields
}

// metricNames returns our series with the names of their labels.
func (r *rig) metricNames() (names []string) {
	health := filled[station.Health]()
	r.failing.Store(&health)
	defer r.failing.Store(nil)
	values := regexp.MustCompile(`="[^"]*"| \S+$`)
	for _, line := range regexp.MustCompile(`(?m)^lapwing_.*`).FindAllString(r.must(http.StatusOK, "GET /metrics", ""), -1) {
		names = append(names, "GET /metrics: "+values.ReplaceAllString(line, ""))
	}
	return names
}

func checkManual(t *testing.T, routes, offered []string) {
	var manual string
	for _, page := range []string{"api.md", "captures.md", "flights.md"} { // which have the fields of events and of flights
		text, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", page))
		if err != nil {
			t.Fatal(err)
		}
		manual += strings.ReplaceAll(string(text), `"`, "`")
	}
	names := slices.Clone(routes)
	for _, found := range regexp.MustCompile(`(?m): \S*\.(\w+)\S* \w+$|(lapwing_\w+)`).FindAllStringSubmatch(strings.Join(offered, "\n"), -1) {
		names = append(names, found[1]+found[2])
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		if !strings.Contains(manual, "`"+name+"`") {
			t.Errorf("docs/api.md lacks `%s`", name)
		}
	}
}

// filled returns a value in which no field is zero and no list empty.
func filled[T any]() (value T) {
	fillIn(reflect.ValueOf(&value).Elem())
	return value
}

func fillIn(v reflect.Value) {
	switch {
	case !v.CanSet():
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Now()))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fillIn(v.Field(i))
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fillIn(v.Elem())
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fillIn(v.Index(0))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	default: // a number, or a string of one letter
		v.Set(reflect.ValueOf('x').Convert(v.Type()))
	}
}

package web

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// routes lists all that the server answers. docs/api.md describes each.
func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	servePage(mux)
	mux.HandleFunc("GET /healthz", s.healthz)
	mux.Handle("GET /metrics", s.metrics())
	for path, e := range s.readings() {
		mux.Handle("GET /api/v1/"+path, e)
	}
	mux.Handle("POST /api/v1/login", endpoint(s.login))
	for route, e := range s.commands() {
		mux.Handle(strings.Replace(route, " ", " /api/v1/", 1), s.guard.controlling(e))
	}
	return endpoint(func(w http.ResponseWriter, r *http.Request) error {
		if _, route := mux.Handler(r); route == "" {
			return noRoute(w, r, mux)
		}
		mux.ServeHTTP(w, r)
		return nil
	})
}

// noRoute tells a wrong method from a wrong path.
func noRoute(w http.ResponseWriter, r *http.Request, mux *http.ServeMux) error {
	methods := slices.DeleteFunc([]string{"GET", "POST", "PUT", "DELETE"}, func(method string) bool {
		_, route := mux.Handler(&http.Request{Method: method, URL: r.URL})
		return route == ""
	})
	if len(methods) == 0 {
		return refuse(http.StatusNotFound, "there is no route %s %.80q", r.Method, r.URL.Path)
	}
	w.Header().Set("Allow", strings.Join(methods, ", "))
	return refuse(http.StatusMethodNotAllowed, "%.80q takes %s, not %s", r.URL.Path, strings.Join(methods, " or "), r.Method)
}

// readings are open to all.
func (s *Server) readings() map[string]endpoint {
	exports := make(seats, maxExports)
	readings := map[string]endpoint{
		"events":                         s.watchers.limit("watchers", s.events),
		"passings":                       answering(s.passings),
		"passings/{seq}/curve":           answering(s.curve),
		"passings.csv":                   exports.limit("downloads", s.exportPassings(csvFile)),
		"passings.jsonl":                 exports.limit("downloads", s.exportPassings(jsonLines)),
		"comparison":                     exports.limit("downloads", answering(s.comparison)),
		"comparison.csv":                 exports.limit("downloads", s.exportComparison),
		"protocols":                      answering(s.protocols),
		"setup":                          answering(s.setup),
		"races":                          answering(s.races),
		"races/{id}":                     answering(s.race),
		"races/{id}/approaches":          byID("race", s.approaches),
		"approaches/{n}/curve":           answering(s.approachCurve),
		"races/{id}/results.csv":         s.exportRace("results", export.Results),
		"races/{id}/laps.csv":            s.exportRace("laps", export.Laps),
		"members/{member}":               answering(s.history),
		"members.csv":                    s.exportMembers,
		"practice":                       answering(s.practice),
		"records":                        answering(s.records),
		"formats":                        answering(s.formats),
		"meetings":                       answering(s.meetings),
		"meetings/{id}":                  byID("meeting", s.meeting),
		"meetings/{id}/results.csv":      exports.limit("downloads", s.exportMeeting("results", csvFile, export.Meeting.WriteResults)),
		"meetings/{id}/laps.csv":         exports.limit("downloads", s.exportMeeting("laps", csvFile, export.Meeting.WriteLaps)),
		"meetings/{id}/results.html":     exports.limit("downloads", s.exportMeeting("results", webPage, export.Meeting.WritePage)),
		"spectators":                     answering(s.spectators),
		"championships":                  answering(s.championships),
		"championships/{id}/results.csv": exports.limit("downloads", s.exportChampionship),
		"championships/{id}":             byID("championship", s.championship),
	}
	for _, b := range s.broadcasts {
		readings[b.name] = answering(func(r *http.Request) (any, error) { return s.asAllowed(r, b).read(r.Context()) })
	}
	maps.Copy(readings, s.flightReadings(exports))
	return readings
}

// commands need the token.
func (s *Server) commands() map[string]endpoint {
	return map[string]endpoint{
		"GET token":                       doing(func(*http.Request) error { return nil }),
		"GET record.db":                   make(seats, 1).limit("download of the record", unhurried(s.downloadRecord)),
		"GET settings":                    answering(s.readSettings),
		"PUT settings":                    unhurried(answering(s.changeSettings)), // a backup may be made on the way
		"GET settings/status":             answering(s.settingsStatus),
		"GET devices":                     answering(s.devices),
		"GET marshals":                    answering(s.marshals),
		"PUT password":                    doing(s.setPassword),
		"DELETE password":                 doing(s.removePassword),
		"POST races":                      answering(s.newRace),
		"POST races/{id}/start":           deciding(s, "race", control.StartRace),
		"POST races/{id}/stop":            deciding(s, "race", control.StopRace),
		"POST races/{id}/corrections":     byID("race", s.correct),
		"POST races/{id}/preview":         byID("race", s.previewCorrection),
		"POST meetings":                   answering(s.newMeeting),
		"POST meetings/{id}/next":         byID("meeting", s.nextRace),
		"POST meetings/{id}/preview":      byID("meeting", s.previewChange),
		"POST meetings/{id}/changes":      byID("meeting", s.changeMeeting),
		"DELETE meetings/{id}":            deciding(s, "meeting", control.DeleteMeeting),
		"POST championships":              answering(s.newChampionship),
		"PUT championships/{id}":          byID("championship", s.changeChampionship),
		"DELETE championships/{id}":       deciding(s, "championship", control.DeleteChampionship),
		"POST meetings/{id}/sign-on":      doing(s.signOn),
		"POST members":                    answering(s.newMember),
		"PUT members/{member}":            answering(s.changeMember),
		"POST members/{member}/merge":     doing(s.mergeMember),
		"POST members/{member}/anonymise": decidingOn(s, "member", control.AnonymiseMember),
		"POST layouts":                    answering(s.newLayout),
		"DELETE layouts/{layout}":         decidingOn(s, "layout", control.DeleteLayout),
		"PUT records/struck/{passing}":    decidingOn(s, "passing", striking(true)),
		"DELETE records/struck/{passing}": decidingOn(s, "passing", striking(false)),
		"GET transponders/{transponder}":  answering(s.readTransponder),
		"PUT drivers/{transponder}":       doing(s.nameDriver),
		"DELETE drivers/{transponder}":    doing(s.forgetDriver),
		"POST flights":                    answering(s.addFlight),
		"PUT flights/{id}":                answering(s.correctFlight),
		"PUT task":                        doing(s.setTask),
		"PUT task/settings":               doing(s.setTaskSettings),
		"DELETE task":                     doing(s.endTask),
		"POST roster":                     answering(s.importRoster),
		"POST roster/preview":             answering(s.previewRoster),
		"POST lines/{line}/learning":      s.onLine(learn(true)),
		"DELETE lines/{line}/learning":    s.onLine(learn(false)),
		"POST lines/{line}/check":         s.onLine(startCheck),
		"GET lines/{line}/check":          answering(s.checkResult),
		"DELETE lines/{line}/check":       s.onLine((*lines.Decoding).StopCheck),
		"GET lines/{line}/check/report":   s.checkReport,
		"POST lines/{line}/captures":      unhurried(answering(s.saveRecent)), // a memory card may need a minute
	}
}

//go:embed page
var pageFiles embed.FS

// servePage gives each of the page's files a route. Embedded files have no
// date, so a hash tells a browser whether its copy is still good.
func servePage(mux *http.ServeMux) {
	// Neither walking nor reading an embedded folder can fail.
	_ = fs.WalkDir(pageFiles, "page", func(path string, entry fs.DirEntry, _ error) error {
		if entry.IsDir() {
			return nil
		}
		content, _ := pageFiles.ReadFile(path)
		tag := fmt.Sprintf(`"%.12x"`, sha256.Sum256(content))
		route := strings.Replace(strings.TrimPrefix(path, "page"), "index.html", "{$}", 1)
		mux.HandleFunc("GET "+route, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("ETag", tag)
			http.ServeFileFS(w, r, pageFiles, path)
		})
		return nil
	})
}

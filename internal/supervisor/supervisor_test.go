package supervisor

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
)

// onLoopback keeps a test's station from the usual port.
const onLoopback = "listen = '127.0.0.1:0'\n"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig is a supervised station on a computer whose clock can be set.
type rig struct {
	*Supervisor
	t      *testing.T
	folder string
	page   atomic.Pointer[url.URL]
	step   atomic.Int64 // by which the clock has been set forward
	stop   func()
}

func (r *rig) options() Options {
	machine := clock.ThisMachine()
	machine.System = func() time.Time { return time.Now().UTC().Add(time.Duration(r.step.Load())) }
	return Options{Log: slog.New(slog.DiscardHandler), Machine: machine, Listening: func(control string, _ []string) {
		page, _ := url.Parse(control)
		r.page.Store(page)
	}}
}

// newHome starts a station in a new home folder with this file of settings.
func newHome(t *testing.T, file string) *rig {
	r := &rig{t: t, folder: t.TempDir()}
	check(t, os.WriteFile(filepath.Join(r.folder, config.FileName), []byte(file), 0o600))
	r.start("")
	return r
}

func (r *rig) start(listen string) {
	r.run(OpenHome(r.t.Context(), r.folder, listen, r.options()))
}

func (r *rig) run(s *Supervisor, err error) {
	check(r.t, err)
	r.Supervisor = s
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- s.Run(ctx) }()
	r.stop = sync.OnceFunc(func() {
		cancel()
		check(r.t, <-ended)
	})
	r.t.Cleanup(r.stop)
}

func (r *rig) send(route, body string) (status int, answer string, err error) {
	method, path, _ := strings.Cut(route, " ")
	page := r.page.Load()
	request, _ := http.NewRequest(method, "http://"+page.Host+"/api/v1/"+path, strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer "+page.Query().Get("token"))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, string(text), err
}

// must returns an answer that has the given status and holds all that is wanted.
func (r *rig) must(status int, route, body string, wanted ...string) string {
	r.t.Helper()
	got, answer, err := r.send(route, body)
	if err != nil || got != status {
		r.t.Fatalf("%s %s answers %d, not %d: %s %v", route, body, got, status, answer, err)
	}
	for _, want := range wanted {
		if !strings.Contains(answer, want) {
			r.t.Errorf("%s %s lacks %s: %s", route, body, want, answer)
		}
	}
	return answer
}

func (r *rig) await(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain for %s", what)
		}
	}
}

func (r *rig) startRace() {
	r.must(http.StatusOK, "POST races", `{"countdown_s": 0}`)
	r.must(http.StatusNoContent, "POST races/current/start", "")
}

func (r *rig) file() string {
	text, err := os.ReadFile(filepath.Join(r.folder, config.FileName))
	check(r.t, err)
	return string(text)
}

// holdPort returns a listener that stands for another program.
func holdPort(t *testing.T) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

const aGate = `{"sport": "drones", "lines": [{"name": "gate", "source": "simulator:drones"}]}`

func TestSettingsTakeEffectAtOnceAndOutlastTheProgram(t *testing.T) {
	t.Parallel()
	r := newHome(t, onLoopback)
	address := r.page.Load().String()
	r.must(http.StatusOK, "GET station", "", `"needs_setup":true`, `"editable":true`)
	saved := r.must(http.StatusOK, "PUT settings", aGate, `"sport":"drones"`)
	r.must(http.StatusOK, "GET station", "", `"needs_setup":false`, `"sport":"drones"`, `"simulated":true`)
	r.await("a passing", func() bool { return r.Station().Recorder.LastSeq() > 0 })
	if r.page.Load().String() != address {
		t.Errorf("the page has moved from %s to %s", address, r.page.Load())
	}

	running := r.Station()
	r.must(http.StatusOK, "PUT settings", saved, saved)
	if r.Station() != running {
		t.Error("a change of nothing has replaced the station")
	}
	r.stop()
	r.start("")
	r.must(http.StatusOK, "GET settings", "", saved)
	r.must(http.StatusOK, "GET passings", "", `"line":"gate"`)
}

func TestAChangeThatFailsLeavesAllAsItWas(t *testing.T) {
	t.Parallel()
	r := newHome(t, onLoopback)
	saved, file := r.must(http.StatusOK, "PUT settings", aGate), r.file()
	taken := holdPort(t).Addr()
	wantAsBefore := func() {
		t.Helper()
		r.must(http.StatusOK, "GET settings", "", saved)
		r.must(http.StatusOK, "GET health", "", `"name":"gate"`)
		r.must(http.StatusOK, "GET station", "", `"degraded":false`)
		if r.file() != file {
			t.Errorf("the file is now\n%s", r.file())
		}
	}
	for change, want := range map[string]string{
		`[]`:                 "one JSON object",
		`null`:               "one JSON object",
		`{"sport": "boats"}`: "cars, drones or gliders",
		`{"db": "other.db"}`: "cannot change it",
		`{"lines": [{"source": "file:absent.cu8"}]}`:               "absent.cu8",
		`{"lines": [{"name": "a/b", "source": "simulator:cars"}]}`: "no slash",
		`{"race": {"finish": ["pits"]}}`:                           "there is no line",
		`{"task": {"file": "absent.cup"}}`:                         "absent.cup",
		fmt.Sprintf(`{"feeds": ["p3=%v"], "lines": []}`, taken):    taken.String(),
		fmt.Sprintf(`{"listen": "%v"}`, taken):                     "cannot serve the page",
		fmt.Sprintf(`{"listen": "%v", "lines": []}`, taken):        "cannot serve the page",
	} {
		r.must(http.StatusBadRequest, "PUT settings", change, want)
		wantAsBefore()
	}

	check(t, os.MkdirAll(filepath.Join(r.folder, config.FileName+".new", "in the way"), 0o700))
	r.must(http.StatusInternalServerError, "PUT settings", `{"lines": [], "listen": "0"}`, "cannot be saved")
	wantAsBefore()
}

func TestARaceIsNotDisturbed(t *testing.T) {
	t.Parallel()
	r := newHome(t, onLoopback)
	r.must(http.StatusOK, "PUT settings", aGate)
	r.startRace()
	racing, oldPage := r.Station(), r.page.Load().Host
	r.must(http.StatusConflict, "PUT settings", `{"lines": []}`, "a race is under way")
	r.must(http.StatusOK, "PUT settings", `{"sport": "cars", "listen": "0"}`)
	r.must(http.StatusOK, "GET station", "", `"sport":"cars"`)
	if r.Station() != racing || r.page.Load().Host == oldPage {
		t.Errorf("the station was replaced, or the page is still at %s", oldPage)
	}
	r.must(http.StatusNoContent, "POST races/current/stop", "")
	r.must(http.StatusOK, "PUT settings", `{"lines": []}`)
}

func TestWatchersAreAnsweredWhileTheStationIsReplaced(t *testing.T) {
	t.Parallel()
	r := newHome(t, onLoopback)
	stream, err := http.Get("http://" + r.page.Load().Host + "/api/v1/events")
	check(t, err)
	defer stream.Body.Close()
	var changes sync.WaitGroup
	for i := range 4 {
		changes.Go(func() {
			for _, call := range [][2]string{{"PUT settings", fmt.Sprintf(`{"keep_backups": %d}`, i+1)}, {"GET standings"}} {
				if status, answer, err := r.send(call[0], call[1]); status != http.StatusOK {
					t.Errorf("%s answers %d: %s %v", call, status, answer, err)
				}
			}
		})
	}
	changes.Wait()
	if _, err := io.ReadAll(stream.Body); err != nil {
		t.Errorf("the old station's stream did not end in good order: %v", err)
	}
	if kept, _ := filepath.Glob(filepath.Join(r.folder, "*.toml")); len(kept) != 2 {
		t.Errorf("the settings are in %q, want the file and its hand-written first version", kept)
	}
}

func TestThePageComesUpWithoutTheSettingsThatFail(t *testing.T) {
	t.Parallel()
	usual, feed := holdPort(t), holdPort(t)
	r := newHome(t, fmt.Sprintf("listen = '%v'\nfeeds = ['p3=%v']\n[[line]]\nsource = 'file:absent.cu8'\n[[line]]\nsource = 'simulator:drones'", usual.Addr(), feed.Addr()))
	r.must(http.StatusOK, "GET station", "", `"degraded":true`)
	r.must(http.StatusOK, "GET settings/status", "", "absent.cu8", feed.Addr().String())
	r.await("a passing on the good line", func() bool { return r.Station().Recorder.LastSeq() > 0 })

	r.must(http.StatusOK, "PUT settings", aGate) // one fault at a time
	if status := r.must(http.StatusOK, "GET settings/status", "", feed.Addr().String()); strings.Contains(status, "absent.cu8") {
		t.Errorf("the status is %s", status)
	}
	feed.Close()
	r.must(http.StatusOK, "PUT settings", `{}`)
	r.must(http.StatusOK, "GET station", "", `"degraded":false`)

	r = newHome(t, onLoopback+"[[line]]\nsource = 'simulator:gliders'\ndevice_db = 'absent.csv'")
	r.must(http.StatusOK, "GET settings/status", "", "absent.csv")
	r.must(http.StatusOK, "PUT settings", aGate)
	r.must(http.StatusOK, "GET station", "", `"degraded":false`)
}

func TestFlagsStayInCharge(t *testing.T) {
	t.Parallel()
	r := newHome(t, onLoopback)
	r.stop()
	r.start("127.0.0.1:0")
	r.must(http.StatusConflict, "PUT settings", `{"listen": "0"}`, "--listen")
	r.stop()

	var flags config.Flags
	flags.DB, flags.Listen, flags.Gain = filepath.Join(r.folder, "club.db"), "127.0.0.1:0", new(12.0)
	flags.Sources = make([]config.NamedSource, 1)
	check(t, flags.Sources[0].UnmarshalText([]byte("gate=simulator:drones")))
	cfg, err := flags.Load()
	check(t, err)
	r.run(Open(t.Context(), cfg, r.options()))
	r.must(http.StatusOK, "GET station", "", `"editable":false`, `"sport":"drones"`)
	r.must(http.StatusOK, "GET settings", "", `"gain":12`, `"name":"gate"`, `"source":"simulator:drones"`)
	r.must(http.StatusConflict, "PUT settings", `{"sport": "cars"}`, "its flags and its file")
}

func TestAClockThatIsSetIsTakenBetweenRaces(t *testing.T) {
	t.Parallel()
	const week = 7 * 24 * time.Hour
	r := newHome(t, onLoopback)
	r.startRace()
	racing := r.Station()
	r.step.Store(int64(week))
	time.Sleep(2 * clockCheckEvery)
	if r.Station() != racing {
		t.Fatal("the station was replaced during a race")
	}
	r.must(http.StatusNoContent, "POST races/current/stop", "")
	r.await("the new time", func() bool { return r.Station() != racing })
	r.startRace()

	var list struct{ Races []struct{ Start time.Time } }
	check(t, json.Unmarshal([]byte(r.must(http.StatusOK, "GET races", "")), &list))
	if len(list.Races) != 2 || list.Races[1].Start.Sub(list.Races[0].Start).Truncate(time.Hour) != week {
		t.Errorf("the races started at %v", list.Races)
	}
}

func TestAScoringProgramsRaceIsNotDisturbedByTheClock(t *testing.T) {
	t.Parallel()
	r := newHome(t, onLoopback+"feeds = ['p3=127.0.0.1:0']\n[[line]]\nsource = 'simulator:drones'")
	feeding := r.Station()
	r.await("a passing", func() bool { return feeding.Recorder.LastSeq() > 0 })
	r.step.Store(int64(time.Hour))
	time.Sleep(2 * clockCheckEvery)
	if r.Station() != feeding {
		t.Error("the station was replaced while passings came")
	}
}

func TestARaceDoesNotStartOnALineThatHasBeenRenamed(t *testing.T) {
	t.Parallel()
	r := newHome(t, onLoopback)
	r.must(http.StatusOK, "PUT settings", aGate)
	r.must(http.StatusOK, "POST races", `{}`, `"finish":["gate"]`)
	r.must(http.StatusOK, "PUT settings", strings.Replace(aGate, `"gate"`, `"finish"`, 1))
	r.must(http.StatusConflict, "POST races/current/start", "", "set this race up again", "gate")
	r.startRace()
}

func TestAPauseIsToldIfTheTrackWasInUse(t *testing.T) {
	t.Parallel()
	const notice = `"code":"paused"`
	r := newHome(t, onLoopback)
	r.must(http.StatusOK, "PUT settings", aGate)
	if health := r.must(http.StatusOK, "GET health", ""); strings.Contains(health, notice) {
		t.Errorf("the track was empty, but the health is %s", health)
	}
	r.await("a passing", func() bool { return r.Station().Recorder.LastSeq() > 0 })
	r.must(http.StatusOK, "PUT settings", `{"keep_backups": 3}`)
	r.must(http.StatusOK, "GET health", "", notice)
	r.must(http.StatusBadRequest, "PUT settings", fmt.Sprintf(`{"feeds": ["p3=%v"]}`, holdPort(t).Addr()), "choose another port")
	r.must(http.StatusOK, "GET health", "", notice)

	before := r.Station()
	r.step.Store(int64(time.Hour))
	r.await("the new time", func() bool { return r.Station() != before })
	r.must(http.StatusOK, "GET health", "", notice)
}

func TestAFeedWhosePortIsTakenLeavesTheOthersOpen(t *testing.T) {
	t.Parallel()
	taken, free := holdPort(t), holdPort(t)
	free.Close()
	r := newHome(t, onLoopback+fmt.Sprintf("feeds = ['zround=%v', 'p3=%v']", taken.Addr(), free.Addr()))
	r.must(http.StatusOK, "GET settings/status", "", taken.Addr().String())
	conn, err := net.Dial("tcp", free.Addr().String())
	check(t, err)
	conn.Close()
}

func TestANewTimeDoesNotEndAStationWhoseFileHasGone(t *testing.T) {
	t.Parallel()
	r := &rig{t: t, folder: t.TempDir()}
	var cfg config.Config
	cfg.DB, cfg.Listen, cfg.Task.File = filepath.Join(r.folder, "club.db"), "127.0.0.1:0", filepath.Join(r.folder, "day.cup")
	const day = "name,code,country,lat,lon,elev,style\nA,A,,4800.000N,01200.000E,0m,1\nB,B,,4830.000N,01200.000E,0m,1\n" +
		"-----Related Tasks-----\nDay,A,A,B,B\n"
	check(t, os.WriteFile(cfg.Task.File, []byte(day), 0o600))
	r.run(Open(t.Context(), cfg, r.options()))
	before := r.Station()
	check(t, os.Remove(cfg.Task.File))
	r.step.Store(int64(time.Hour))
	r.await("the new time", func() bool { return r.Station() != before })
	r.must(http.StatusOK, "GET settings/status", "", "day.cup")
}

package station

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// model sends random requests, passings and crashes to a meeting.
type model struct {
	*rig
	t      *testing.T
	random *rand.Rand
	path   string
	// seen is what a page shows, which fetches results again only when their revision has moved.
	seen         string
	seenRevision int64
	accepted     int
}

func TestRandomRequestsPassingsAndCrashes(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			m := &model{t: t, random: rand.New(rand.NewPCG(seed, 1)), path: tempDB(t)}
			m.rig = startRig(t, newComputer(), m.path)
			format := meeting.Format{HeatSize: 3, Rounds: 2, FinalSize: 4, Race: race.Rules{Kind: race.Timed, DurationS: 30, CountdownS: 2, RandomDelayS: 1}}
			must(commit(m.rig, control.NewMeeting(control.Plan{Name: "Club night", Format: &format, Entries: entrants(6, 1)})))
			must(commit(m.rig, control.NewChampionship(meeting.Championship{Name: "Series", Points: []int{3, 2, 1}, Meetings: []int64{1}})))
			for step := range 150 {
				switch {
				case step%50 == 49:
					m.crash()
				case m.random.IntN(3) == 0:
					m.drive()
				default:
					m.request()
				}
				m.watch()
			}
			if m.accepted < 30 {
				t.Errorf("only %d requests were accepted", m.accepted)
			}
		})
	}
}

func pick[T any](m *model, choices ...T) T { return choices[m.random.IntN(len(choices))] }

// drive lets some time go by with passings, of which some come late.
func (m *model) drive() {
	for range m.random.IntN(12) {
		m.pass(duration(1 + 4*m.random.Float64()))
		m.emit(passingAt(fmt.Sprint(1+m.random.IntN(8)), m.rig.t()))
	}
	m.pass(pick(m, 0, 0, time.Minute, 15*time.Minute))
	if runs := m.Recorder.Runs(); len(runs) > 0 {
		run := pick(m, runs...)
		m.Recorder.Hear(run, passingAt(fmt.Sprint(1+m.random.IntN(8)), m.random.Float64()*m.Clock.Now().Sub(run.Start).Seconds()))
	}
	m.Recorder.Flush()
}

func (m *model) randomDecision() control.Decision[control.Effects] {
	now, car, entry := m.now(), fmt.Sprint("#", 1+m.random.IntN(3)), int64(10001+m.random.IntN(6))
	switch m.random.IntN(10) {
	case 0, 1:
		return control.EffectsOf(control.NextRace(1, ""))
	case 2, 3:
		return control.EffectsOf(control.StartRace(0))
	case 4:
		rules := race.Rules{Kind: race.Timed, DurationS: 20}
		if now.Current != nil {
			rules.Entries = now.Current.Rules.Entries
		}
		return pick(m, control.EffectsOf(control.StopRace(0)), control.EffectsOf(control.NewRace(rules)),
			control.EffectsOf(control.NameDrivers(roster.Driver{Transponder: "7", Name: "Guest " + car})))
	case 5, 6:
		return control.ChangeMeeting(1, pick(m,
			meeting.Change{Action: pick(m, "withdraw", "reinstate"), Entry: entry},
			meeting.Change{Action: "transponder", Entry: entry, Transponders: []string{fmt.Sprint(1 + m.random.IntN(8))}},
			meeting.Change{Action: pick(m, "cancel", "restore"), Race: pick(m, m.report().Races...).Key},
		), "")
	}
	c := pick(m,
		race.Correction{Action: pick(m, race.Rerun, race.Rerun, race.Void, race.Reinstate, race.Undo)},
		race.Correction{Action: pick(m, race.Penalty, race.Disqualify, race.Add), Car: car, Seconds: 3, AtS: 20 * m.random.Float64()},
		race.Correction{Action: race.Assign, Car: "7", To: car},
	)
	c.Race = pick(m, 0, m.random.Int64N(int64(len(now.Races)+1)))
	return control.EffectsOf(control.Correct(c))
}

// request holds a preview to the effect, and the request to all or nothing.
func (m *model) request() {
	decision, ctx := m.randomDecision(), m.t.Context()
	before, logged := m.now(), len(must(os.ReadFile(m.path+"-wal")))
	preview, previewErr := decision.Preview(ctx, m.Control)
	if m.now().State != before.State {
		m.t.Fatal("a preview has changed the state")
	}
	effects, err := decision.Commit(ctx, m.Control)
	after := m.now()
	if fmt.Sprint(preview, previewErr) != fmt.Sprint(effects, err) || err != nil && after.State != before.State {
		m.t.Fatalf("the preview gave %v, %v, and the request %v, %v", preview, previewErr, effects, err)
	}
	if err != nil {
		return
	}
	m.accepted++
	happened := meeting.Differences(must(before.Report(ctx, 1)), must(after.Report(ctx, 1)))
	if after.LastCorrection != before.LastCorrection {
		i := slices.IndexFunc(after.Races, func(r *club.Race) bool {
			return len(r.Corrections) > 0 && r.Corrections[len(r.Corrections)-1].ID == after.LastCorrection
		})
		id := after.Races[i].ID
		happened = append(happened, race.Differences(must(before.Standings(ctx, id)), must(after.Standings(ctx, id)))...)
	}
	for _, sentence := range happened {
		if !slices.Contains(preview.Effects, sentence) {
			m.t.Fatalf("the preview %q did not foretell %q", preview.Effects, sentence)
		}
	}
	for _, size := range m.crashPoints(logged) {
		db := must(store.OpenReadOnly(m.copyWithLog(size)))
		if found := asJSON(db.Decided()); found != asJSON(before.State) && found != asJSON(after.State) {
			m.t.Fatalf("a crash leaves %q half made", effects.Effects)
		}
		must(0, db.Close())
	}
}

// crashPoints returns the sizes of SQLite's log, beyond some size, at which a transaction has ended.
// The format is at https://sqlite.org/fileformat.html#the_write_ahead_log.
func (m *model) crashPoints(beyond int) (sizes []int) {
	const logHeader, frameHeader = 32, 24
	log := must(os.ReadFile(m.path + "-wal"))
	frame := frameHeader + int(binary.BigEndian.Uint32(log[8:]))
	for at := logHeader; at+frame <= len(log); at += frame {
		if commits := binary.BigEndian.Uint32(log[at+4:]) != 0; commits && at >= beyond {
			sizes = append(sizes, at+frame)
		}
	}
	return sizes
}

// copyWithLog returns the database as a crash leaves it, with no more of its log than some size.
func (m *model) copyWithLog(size int) (path string) {
	path, log := tempDB(m.t), must(os.ReadFile(m.path+"-wal"))
	must(0, os.WriteFile(path, must(os.ReadFile(m.path)), 0o600))
	must(0, os.WriteFile(path+"-wal", log[:min(size, len(log))], 0o600))
	return path
}

// crash goes on from what is on disk now. No answer may change, and the watcher must have had the same.
func (m *model) crash() {
	m.watch()
	before, path := m.answers(true), m.copyWithLog(math.MaxInt)
	m.finish()
	m.rig, m.path = startRig(m.t, m.computer, path), path
	if after := m.answers(true); after != before {
		m.t.Fatalf("before a crash the answers were\n%s\nand after it\n%s", before, after)
	}
	if fresh := m.answers(false); m.seen != fresh {
		m.t.Fatalf("a watcher has\n%s\nbut a fresh read gives\n%s", m.seen, fresh)
	}
}

// watch does what an open page does.
func (m *model) watch() {
	fresh := m.answers(false)
	if revision := m.now().Revision.Results; revision != m.seenRevision {
		m.seen, m.seenRevision = fresh, revision
	}
	if m.seen != fresh {
		m.t.Fatalf("with no new revision, a watcher has\n%s\nbut a fresh read gives\n%s", m.seen, fresh)
	}
}

// answers returns the lists and results, with or without the laps of a race under way.
func (m *model) answers(live bool) string {
	now, ctx := m.now(), m.t.Context()
	lines := []string{asJSON(now.Setups()), asJSON(now.Names.Drivers()), asJSON(must(now.Report(ctx, 1))), asJSON(must(now.Table(ctx, 1)))}
	for _, r := range now.Setups() {
		// Who has checked in on the grid is not stored.
		if s := must(now.Standings(ctx, r.ID)); s.State == race.Finished || live && s.State != race.Ready && s.State != race.Countdown {
			lines = append(lines, asJSON(s))
		}
	}
	return strings.Join(lines, "\n")
}

func asJSON(value any) string { return string(must(json.Marshal(value))) }

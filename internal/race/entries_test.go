package race

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// entered returns an entry for each transponder, with the IDs 101, 102 and so on.
func entered(transponders ...string) (entries []Entry) {
	for i, t := range transponders {
		entries = append(entries, Entry{int64(101 + i), fmt.Sprint("Driver ", i+1), strings.Fields(t), ""})
	}
	return entries
}

func (k *track) wantDrivers(now float64, want ...string) {
	k.t.Helper()
	var got []string
	for _, r := range k.at(now).Rows {
		got = append(got, fmt.Sprintf("%s %d #%d", r.Driver, r.EntryID, r.Grid))
	}
	if !slices.Equal(got, want) {
		k.t.Errorf("the drivers are %q, want %q", got, want)
	}
}

func TestOnlyEntriesScore(t *testing.T) {
	k := newTrack(t, Rules{Kind: Laps, Laps: 2, Entries: entered("3", "1 11", "2")})
	k.name("9", "Driver 2") // the same driver's car of another class
	k.pass("9", 4, 8, 12, 30)
	k.pass("1", 10)
	k.pass("2", 11)
	k.want(13, Running, "1 1 10", "2 1 11 +1", "3 0 0")
	k.pass("11", 20)
	k.pass("2", 22)
	k.want(23, Finished, "1 2 20 *", "2 2 22 +2 *", "3 0 0 DNS")
	if got, want := k.at(99).Strays, []Stray{{"9", "Driver 2", 3, 4, 12, 0}}; !slices.Equal(got, want) {
		t.Errorf("the strays are %v, want %v", got, want)
	}

	k.pass("3", 40) // carried over the line after the race
	k.want(41, Finished, "1 2 20 *", "2 2 22 +2 *", "3 0 0 DNS")
	late := k.at(41).Rows[2].Ignored
	if len(late) != 1 || late[0].Why != TooLate {
		t.Fatalf("the late crossing is shown as %v", late)
	}
	k.marshal(41, Correction{Action: Restore, Car: "3", Ref: late[0].Ref})
	k.want(41, Finished, "1 2 20 *", "2 2 22 +2 *", "3 1 40 +1L *")
}

func TestARaceOfOneLapWaitsForEveryEntry(t *testing.T) {
	k := newTrack(t, Rules{Kind: Laps, Laps: 1, Entries: entered("1", "2")})
	k.pass("1", 10)
	k.want(11, Finishing, "1 1 10 *", "2 0 0")
	k.pass("2", 12)
	k.want(12, Finished, "1 1 10 *", "2 1 12 +2 *")
}

func TestAStrayIsAssignedToACar(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300, Entries: entered("1", "", "erlt:3")})
	k.pass("openstint:1", 11, 22)
	k.pass("ilap:0000077", 10, 20)
	k.pass("arcitimer:3", 15)
	if s := k.at(23).Strays; len(s) != 2 || s[0].Car != "0000077" || s[1].Car != "arcitimer:3" {
		t.Errorf("the strays are %v", s)
	}
	k.marshal(23, Correction{Action: Penalty, Car: "#2", Seconds: 1})
	k.marshal(23, Correction{Action: Assign, Car: "0000077", To: "#2"})
	k.want(23, Running, "0000077 2 21", "1 2 22 +1", "erlt:3 0 0")
	k.marshal(23, Correction{Action: Assign, Car: "77", To: "3"}) // it was a slip; the penalty stays
	k.want(23, Running, "erlt:3 2 20", "1 2 22 +2", "#2 0 0")
	k.marshal(23, Correction{Action: Assign, Car: "77"})
	k.marshal(23, Correction{Action: Add, Car: "#2", AtS: 12})
	k.want(23, Running, "1 2 22", "#2 1 13 +2", "erlt:3 0 0")
	for _, c := range []Correction{{Action: Add, Car: "77"}, {Action: Add, Car: "#4"}, {Action: Assign, Car: "77"}, {Action: Assign, Car: "77", To: "78"}} {
		c.Made = at(23)
		if _, err := k.Check(c); err == nil || !strings.Contains(err.Error(), "not entered") {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}

func TestEntriesAreChecked(t *testing.T) {
	for want, entries := range map[string][]Entry{
		"entry 1 (Driver 1) and entry 3 (Driver 3) cannot share the transponder 007": entered("7", "8", "007"),
		"share the transponder erlt:3": entered("3", "erlt:3"),
		"share the transponder amb:9":  entered("rc3:9", "rc4:9"),
		"not a transponder":            entered("red"),
		"a name or a transponder":      {{Name: " "}},
		"the same id":                  {{ID: 4, Name: "A"}, {ID: 4, Name: "B"}},
		"longer than":                  {{Name: strings.Repeat("n", 101)}},
		"at most 16":                   entered(strings.Repeat("1 ", 17)),
		"at most 1000":                 make([]Entry, 1001),
	} {
		if err := (Rules{Entries: entries}).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	rules := Rules{Name: "A\r\nfinal\x1b", Entries: append(entered("erlt:3", "arcitimer:3"), Entry{Name: "Red\tbuggy", Transponders: []string{" RC3: 5"}})}
	if got := rules.Filled(); rules.Validate() != nil || got.Name != "A final" || !reflect.DeepEqual(got.Entries[2], Entry{0, "Red buggy", []string{"amb:5"}, ""}) {
		t.Errorf("the rules are %+v, with the error %v", got, rules.Validate())
	}
}

func TestADisqualifiedCarIsLast(t *testing.T) {
	k := newTrack(t, Rules{Kind: Laps, Laps: 2, Entries: entered("1", "2", "3", "4")})
	k.pass("1", 10, 20)
	k.pass("2", 12, 24)
	k.pass("3", 21, 42)
	k.marshal(50, Correction{Action: Disqualify, Car: "1"}) // the flag has fallen, and car 3 has taken it
	k.want(50, Finished, "2 2 24 *", "3 1 21 +1L *", "4 0 0 DNS", "1 2 20 DSQ")
	k.marshal(51, Correction{Action: Reinstate, Car: "1"})
	k.want(51, Finished, "1 2 20 *", "2 2 24 +4 *", "3 1 21 +1L *", "4 0 0 DNS")

	// In an open race too. A car that is out brings out no flag, and is not waited for.
	k = newTrack(t, Rules{Kind: Laps, Laps: 2})
	k.pass("1", 5, 10)
	k.pass("2", 12)
	k.marshal(6, Correction{Action: Disqualify, Car: "1"})
	k.want(13, Running, "2 1 12", "1 2 10 DSQ")
	k.pass("2", 24)
	k.want(24, Finished, "2 2 24 *", "1 2 10 DSQ")
}

func TestAResultMovesToTheRightDriver(t *testing.T) {
	k := newTrack(t, Rules{Name: "Heat 1", Kind: Timed, DurationS: 300, Entries: entered("1", "2")})
	k.pass("1", 10)
	k.marshal(11, Correction{Action: Move, Car: "1", To: "2"})
	k.wantDrivers(11, "Driver 2 102 #1", "Driver 1 101 #2")
	k.marshal(11, Correction{Action: Move, Car: "1", EntryID: 101})
	k.wantDrivers(11, "Driver 1 101 #1", "Driver 2 102 #2")
	k.marshal(11, Correction{Action: Move, Car: "1", Name: "Driver 7", EntryID: 107})
	k.marshal(11, Correction{Action: Rename, Car: "2", Name: "Red\nbuggy"})
	k.wantDrivers(11, "Driver 7 107 #1", "Red buggy 102 #2")

	k.marshal(11, Correction{Action: Assign, Car: "9", To: "2"})
	k.marshal(11, Correction{Action: Rename, Name: "Heat\x1b2"})
	k.marshal(11, Correction{Action: Rerun})
	again := k.Entries()
	want := []Entry{{107, "Driver 7", []string{"1"}, ""}, {102, "Red buggy", []string{"2", "9"}, ""}}
	if !k.at(11).Void || k.Setup().Rules.Name != "Heat 2" || !reflect.DeepEqual(again, want) {
		t.Errorf("the race is %+v, and its entries are %+v", k.Setup(), again)
	}
	if k.marshal(11, Correction{Action: Reinstate}); k.at(11).Void || k.Setup().Rules.Entries[0].ID != 101 {
		t.Errorf("the reinstated race is %+v", k.Setup())
	}
}

func TestANameGivenAfterTheRaceJoinsNoCars(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300})
	k.pass("1", 10)
	k.pass("2", 20)
	for _, d := range []roster.Driver{{Transponder: "1", Name: "Red buggy"}, {Transponder: "2", Name: "Red buggy"}, {Transponder: "1", Name: "Borrower"}} {
		k.names.Add(2, d)
	}
	k.wantDrivers(21, "Red buggy 0 #0", "Red buggy 0 #0")
	k.marshal(21, Correction{Action: Rename, Car: "2", Name: "Red buggy"})
	k.want(21, Running, "1 2 20")
}

// Strays are quicker than every entry, come before, in and after the race, and
// have the entries' names and, in another protocol, their numbers.
func TestNoStrayPassingChangesAResult(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 2))
		rules := Rules{Kind: kinds[seed%5], FirstCrossing: firstCrossings[seed%3], Rank: []Ranking{ByLaps, ByLaps, ByBest, ByBest3}[random.IntN(4)],
			DurationS: 40, Laps: 1 + random.IntN(5), GraceS: 15, MinLapS: 2, CountdownS: 5, Splits: []string{"split"},
			Entries: entered("ilap:1", "ilap:2 ilap:3", "ilap:4", "5")}
		clean, crowded := newTrack(t, rules), newTrack(t, rules)
		strays := []string{"erlt:1", "erlt:2", "ilap:8", "amb:9"}
		for i, stray := range strays {
			crowded.name(stray, fmt.Sprint("Driver ", i+1))
		}
		straysShown := false
		for s := -6.0; s < 110; s += random.Float64() {
			line := []string{"finish", "finish", "split"}[random.IntN(3)]
			if random.IntN(3) == 0 {
				car := fmt.Sprint("ilap:", 1+random.IntN(4))
				clean.passOn(line, nil, car, s)
				crowded.passOn(line, nil, car, s)
			} else {
				clean.seq++
				crowded.passOn(line, nil, strays[random.IntN(len(strays))], s)
			}
			if random.IntN(8) > 0 {
				continue
			}
			want, got := clean.at(s), crowded.at(s)
			straysShown, got.Strays = straysShown || len(got.Strays) > 0, nil
			if !reflect.DeepEqual(got, want) || len(got.Rows) != 4 || crowded.Over(at(s)) != clean.Over(at(s)) {
				t.Fatalf("seed %d, at %g s:\n got %+v\nwant %+v", seed, s, got, want)
			}
		}
		if !straysShown {
			t.Fatalf("seed %d: no stray was offered to the marshal", seed)
		}
	}
}

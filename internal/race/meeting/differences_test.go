package meeting

import (
	"strings"
	"testing"
)

func says(t *testing.T, effects string, sentences ...string) {
	t.Helper()
	for _, want := range sentences {
		if !strings.Contains(effects, want) {
			t.Errorf("%q is not in:\n%s", want, effects)
		}
	}
}

func TestARerunSaysWhoLosesAResult(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, Rounds: 2}, "A", "B", "C")
	d.run("A, B, C")
	d.change(Change{Action: "withdraw", Entry: d.id("A")})
	before := d.report()
	d.setups[0].Void = true
	says(t, strings.Join(Differences(before, d.report()), "\n"), "A loses their result, and will not run it again: Open round 1, heat 1.")
}

func TestALateEntryIsToldThatNoRaceIsLeft(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, FinalSize: 3, Legs: 2}, "A", "B")
	d.run("")
	says(t, d.change(Change{Action: "enter", Name: "Late"}), "Late gets no race in Open")
}

func TestRestoringOneHeatSaysThatItsRoundReturns(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 2}, "A", "B", "C", "D")
	d.change(Change{Action: "cancel", Round: 1})
	says(t, d.change(Change{Action: "restore", Race: "c1-r1-h2"}), "The whole of round 1 of Open is back", "Round 1 counts again for Open")
}

func TestANewFormatSaysWhatChanges(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 2}, "A", "B")
	f := d.Format
	same(t, "the same again", d.change(Change{Action: "format", Format: &f}), "The format of all classes stays as it is.")
	f.Race.DurationS, f.Scale = 240, OneForFirst
	says(t, d.change(Change{Action: "format", Format: &f}), "Open: heats' length 240 s, in place of 300 s.", "Open: scale 1-2-3, in place of 0-2-3.")
}

func TestANewTransponderForADriverInTwoClasses(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 1}, "A/Buggy", "A/Truck")
	change := Change{Action: "transponder", Entry: d.id("A"), Transponders: []string{"77"}}
	says(t, d.change(change), "in Buggy from now on. In Truck they still have 1002.")
	change.AllClasses = true
	says(t, d.change(change), "in Buggy and Truck from now on.")
	same(t, "the truck", d.Entries[1].Transponders, "[77]")
}

func TestAStoppedTimerKeepsItsSettings(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 1}, "A")
	d.change(Change{Action: "timer", Timer: &Timer{20, 40}})
	d.change(Change{Action: "timer"})
	d.change(Change{Action: "timer"})
	same(t, "timers", []Timer{d.report().Timer, d.report().StoppedTimer}, "[{0 0} {20 40}]")
}

func TestALateEntryInAnotherSpellingOfItsClass(t *testing.T) {
	d := newDay(t, Format{HeatSize: 4, Rounds: 1}, "A/2WD")
	says(t, d.change(Change{Action: "enter", Name: "B", Class: "２ＷＤ."}), "B enters 2WD.")
	says(t, d.change(Change{Action: "enter", Name: "C", Class: "2-WD"}), `"2WD" and "2-WD" are two classes`)
}

func TestALateEntryThatClashesKeepsItsSpelling(t *testing.T) {
	d := newDay(t, Format{HeatSize: 4, Rounds: 1}, "A/Buggy")
	says(t, d.change(Change{Action: "enter", Name: "A", Class: "Buggy."}), `"Buggy" and "Buggy." are two classes`)
}

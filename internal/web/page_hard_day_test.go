package web

import (
	"net/http"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// The day, worked out beforehand. Six drivers run two rounds for points, and finals of four.
//
//	         Round 1   Round 2       Final    After the penalty
//	Red      4 laps    rained off    3 laps   2nd
//	Blue     3         rained off    4        3rd, with 2 laps
//	Green    2         rained off    1 (B)    6th
//	Grey     6         rained off    1        4th
//	Pink     5         rained off    5        1st
//	White    1         rained off    2 (B)    5th
//
// Grey, Pink and White drive while heat 1 is set up. Blue's transponder dies after a lap of round 1,
// and White, whose heat is over, lends one.
func TestAHardDayInChromium(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "POST meetings", `{"roster": "Name,Transponder\nRed,1\nBlue,2\nGreen,3\nGrey,4\nPink,5\nWhite,6", "heat_size": 3, "rounds": 2,
		"final_size": 4, "race": {"kind": "timed", "duration_s": 300, "countdown_s": 0, "min_lap_s": 0}}`)
	day := raceDay{r, openTab(t, r.server.URL())}
	for _, step := range []func(){day.runTheWrongHeat, day.borrowATransponder, day.loseARoundToRain, day.giveALatePenalty} {
		step()
	}
}

// drive starts the race on the grid, has each transponder do its laps, and stops the race.
func (d raceDay) drive(name string, laps map[string]int) {
	d.rig.tb.Helper()
	d.see(".scoreboard", name+" Ready")
	d.click(".scoreboard", "Start")
	d.see(".scoreboard", "Running")
	for car, n := range laps {
		for range n {
			d.pass("finish", car, d.Now())
			time.Sleep(time.Millisecond) // so that no two crossings have one time
		}
	}
	d.must(http.StatusNoContent, "POST races/current/stop", "")
	d.see(".scoreboard", "Finished")
}

func (d raceDay) runTheWrongHeat() {
	d.click("main", "Next race")
	d.drive("Open round 1, heat 1", map[string]int{"4": 6, "5": 5, "6": 1})
	d.click("main", "This was another race")
	d.see("dialog select", "Open round 1, heat 2 (3 of 3 heard)")
	d.click("dialog", "Preview")
	d.see("dialog .asking", "Laps: Grey (6); Pink (5); White (1). Still to be run: Open round 1, heat 1")
	d.click("dialog .asking", "Make the change")
	d.see(row("4"), "1 Grey")
	d.see(".next-up", "Next: Open round 1, heat 1")
}

func (d raceDay) borrowATransponder() {
	d.click("main", "Next race")
	d.see(".scoreboard", "heat 1 Ready")
	d.click("main", "Change")
	d.do("put a guest in", chromedp.SendKeys(chromedp.CSS(`[aria-label="Driver of car 3"]`), "'s guest"))
	d.click("dialog", "Set up")
	d.see("dialog .asking", "This will not count as Open round 1, heat 1")
	d.keys(kb.Escape)

	d.drive("Open round 1, heat 1", map[string]int{"1": 4, "2": 1, "6": 2, "3": 2})
	d.click("main", "Assign 6")
	d.choose("car", "#2")
	d.click("dialog", "Count it")
	d.see("dialog .asking", "th to 4th")
	d.click("dialog .asking", "Make the change")
	d.see(row("2"), "2 + 6 3")
}

func (d raceDay) loseARoundToRain() {
	d.must(http.StatusOK, "POST meetings/1/changes", `{"action": "timer", "timer": {"next_s": 0.05, "start_s": 600}}`)
	d.see(".scoreboard", "Open round 2, heat 1 Ready")
	d.click("nav", "Meeting")
	d.see("main .heading", "Starts in")
	d.click("main", "Change…")
	d.click("dialog", "Cancel a round")
	d.click("dialog", "Preview")
	d.see("dialog", "Open round 2, heat 1 leaves the grid")
	d.click("dialog", "Make the change")
	d.click("nav", "Race")
	d.see(".scoreboard", "Open B final Ready") // the timer has gone on, past the lost round
	d.click("main", "Stop the timer")
	d.click("main", "Start the timer")
	d.see(".next-up", "Starts in")
	d.click("main", "Stop the timer")
	d.see(".next-up", "Start the timer")
}

func (d raceDay) giveALatePenalty() {
	d.drive("Open B final", map[string]int{"6": 2, "3": 1})
	d.click("main", "Next race")
	d.see(".grid", "1 Grey")
	d.drive("Open A final", map[string]int{"5": 5, "2": 4, "1": 3, "4": 1})
	d.click(row("2"), "Blue")
	d.click("dialog", "Penalty")
	d.fill("laps", "2"+kb.Enter)
	d.see("dialog .asking", "Red from 3rd to 2nd")
	d.click("dialog .asking", "Make the change")
	d.see("dialog", "Lift −2 laps")
	d.keys(kb.Escape)

	d.click("nav", "Meeting")
	d.see("main", "Open round 1, heat 1 is corrected")
	d.click("main", "Overall")
	d.see(".ranking", "1st in the B final")
	got := evaluate[string](d.tab, `[...document.querySelectorAll(".ranking td > strong")].map((name) => name.innerText).join(" ")`)
	if got != "Pink Red Blue Grey White Green" {
		d.rig.tb.Errorf("the day's order is %s", got)
	}
}

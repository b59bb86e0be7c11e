package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// cutOff lists the names that are cut short, and the tables that must be scrolled sideways.
const cutOff = `[...document.querySelectorAll("html, main :is(button.name, .fill, .scrolling, .board, .board h1, .bout), dialog .scrolling")]
	.filter((e) => e.checkVisibility() && (e.scrollWidth > e.clientWidth + 1 || e.matches(".name, .board, h1") && e.scrollHeight > e.clientHeight + 3))
	.map((e) => e.className + ": " + e.innerText.slice(0, 60)).join("\n")`

// fitsOn fails if anything is cut off on a screen of that size.
func (t tab) fitsOn(width, height int64) {
	t.tb.Helper()
	t.do("resize", chromedp.EmulateViewport(width, height))
	evaluate[any](t, `window.drawn = false; import("/lib/redraw.js").then(({redraw}) => {
		redraw();
		requestAnimationFrame(() => requestAnimationFrame(() => { drawn = true }));
	}); 0`)
	t.await("drawn")
	found := evaluate[string](t, cutOff)
	if found != "" {
		t.tb.Errorf("at %d×%d, %s cuts off:\n%s", width, height, evaluate[string](t, "location.hash"), found)
	}
}

// skipAhead moves the page's clock on.
func (t tab) skipAhead(d time.Duration) {
	evaluate[any](t, fmt.Sprintf(`{ const now = performance.now.bind(performance); performance.now = () => now() + %d }; 0`, d.Milliseconds()))
}

func longName(n int) string {
	return fmt.Sprint([]string{"Grüner Flitzer Wettbewerb ", "Midnight Monster Truggy ", "Red buggy "}[n%3], n)
}

// newMeeting enters so many drivers with long names. Driver N has transponder 100+N.
func (r *rig) newMeeting(drivers int, format object) {
	var entries []object
	for n := 1; n <= drivers; n++ {
		entries = append(entries, object{"name": longName(n), "transponders": []string{fmt.Sprint(100 + n)}})
	}
	format["entries"] = entries
	body, err := json.Marshal(format)
	r.check(err)
	r.must(http.StatusOK, "POST meetings", string(body))
}

// driveNextRace starts the meeting's next race, and has its cars do a lap in the order of their
// numbers.
func (r *rig) driveNextRace() {
	r.tb.Helper()
	setup := decode[race.Setup](r.tb, r.must(http.StatusOK, "POST meetings/current/next", ""))
	r.must(http.StatusNoContent, "POST races/current/start", "")
	start := decode[race.Setup](r.tb, r.must(http.StatusOK, "GET standings", "")).Start
	stored := r.LastSeq() + 2*int64(len(setup.Rules.Entries))
	for _, e := range setup.Rules.Entries {
		for _, at := range []time.Duration{time.Microsecond, time.Duration(e.ID%100) * 100 * time.Microsecond} {
			r.lines["finish"] <- &event.Passing{Header: r.header(event.OpenStint, e.Transponders[0], start.Add(at))}
		}
	}
	r.await("the passings", func() bool { return r.LastSeq() == stored && r.Now().Sub(start) > 10*time.Millisecond })
}

func (r *rig) runNextRace() {
	r.tb.Helper()
	r.driveNextRace()
	r.must(http.StatusNoContent, "POST races/current/stop", "")
}

func TestLongNamesFitOnEveryScreenInChromium(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	day := raceDay{r, openTab(t, r.server.URL()+"#projector")}
	for _, step := range []func(){day.projectALargeField, day.readOnAPhone, day.drawABracket} {
		step()
	}
}

func (d raceDay) projectALargeField() {
	d.newMeeting(48, object{"name": "Winter series", "heat_size": 24, "rounds": 4, "final_size": 4, "bump_ups": 1,
		"race": object{"kind": "qualifying", "duration_s": 300, "countdown_s": 0, "min_lap_s": 0}})
	onAllProjectors := func() {
		d.fitsOn(1920, 1080)
		d.fitsOn(1280, 800)
		d.fitsOn(1024, 768)
	}
	d.must(http.StatusOK, "POST meetings/current/next", "")
	d.see(".board .grid", longName(24))
	onAllProjectors()
	d.driveNextRace()
	d.see(".board", "Running")
	onAllProjectors()
	d.readTheNextStrip()
	d.must(http.StatusNoContent, "POST races/current/stop", "")
	d.see(".board", "Finished")
	d.see(".board tbody tr", "1 "+longName(1))
	onAllProjectors()
	if n := evaluate[int](d.tab, `new Set([...document.querySelectorAll(".board .driver")].map((e) => getComputedStyle(e, "::before").backgroundColor)).size`); n != 12 {
		d.rig.tb.Errorf("12 cars have %d colours", n)
	}

	const namesInThePanel = `((box) => [...document.querySelectorAll(".coming section:not(.later) span")]
		.filter((e) => ((r) => r.left >= box.left - 1 && r.right <= box.right + 1 && r.bottom <= box.bottom + 1)(e.getBoundingClientRect()))
		.map((e) => e.innerText.replace(",", "")))(document.querySelector(".coming").getBoundingClientRect())`
	d.see(".page-number", "Page 1 of")
	pages := evaluate[int](d.tab, `Number(document.querySelector(".page-number").innerText.split(" ").at(-1))`)
	var seen []string
	for page := 1; page <= pages; page++ {
		// The number and the names are read at one moment, since on a slow machine a page may turn by itself.
		d.tab.await(fmt.Sprintf(`document.querySelector(".page-number").innerText.includes("Page %d ") && (window.names = %s)`, page, namesInThePanel))
		seen = append(seen, evaluate[[]string](d.tab, "names")...)
		d.see(".board tbody tr", longName(13-page%2*12))
		d.skipAhead(8 * time.Second)
	}
	for n := 1; n <= 48; n++ {
		if !slices.Contains(seen, longName(n)) {
			d.rig.tb.Errorf("no page of the panel shows %s", longName(n))
		}
	}
}

// readTheNextStrip turns the pages of the projector's footer, which must show all of the second heat whole.
func (d raceDay) readTheNextStrip() {
	const namesInTheStrip = `((box) => [...document.querySelectorAll(".drivers-next span")]
		.filter((e) => e.scrollWidth <= e.clientWidth + 1)
		.filter((e) => ((r) => r.left >= box.left - 1 && r.right <= box.right + 1 && r.bottom <= box.bottom + 1)(e.getBoundingClientRect()))
		.map((e) => e.innerText.replace(",", "")))(document.querySelector(".drivers-next").getBoundingClientRect())`
	d.see(".footer-page", "Page")
	pages := evaluate[int](d.tab, `Number(document.querySelector(".footer-page").innerText.split(" ").at(-1))`)
	seen := map[string]bool{}
	// A page may also turn by itself, so there is time for a second round.
	for turn := 0; turn < 2*pages && len(seen) < 24; turn++ {
		for _, name := range evaluate[[]string](d.tab, namesInTheStrip) {
			seen[name] = true
		}
		d.skipAhead(8 * time.Second)
		d.fitsOn(1024, 768)
	}
	if len(seen) != 24 {
		d.rig.tb.Errorf("the strip's %d pages show %d of 24 names: %v", pages, len(seen), seen)
	}
}

func (d raceDay) readOnAPhone() {
	d.visit("race")
	d.see(".next-up", "Next: Open round 1, heat 2")
	d.fitsOn(360, 740)
	d.tab.await(`document.querySelector(".standings").getBoundingClientRect().top < innerHeight`)
	for range 7 {
		d.runNextRace()
	}
	// This makes a result as wide as a real one.
	d.must(http.StatusOK, "POST races/current/corrections", `{"action": "penalty", "car": "125", "seconds": 300, "laps": -19}`)
	for view, text := range map[string]string{
		"meeting/1/qualifying": "20/5:00", "meeting/1/heats": "it is not a number for the car", "meeting/1/finals": "in qualifying",
		"meeting/1/results": "Not final", "race": "Finished", "me/" + longName(47): "as things stand",
	} {
		d.visit(view)
		d.see("main", text)
		d.fitsOn(1280, 800)
		d.fitsOn(360, 740)
	}

	d.visit("me")
	d.do("search", chromedp.SendKeys(chromedp.CSS(".search"), "gruner flitzer wettbewerb 48"))
	d.tab.await(`document.querySelectorAll(".names button").length === 1`)
	d.visit("race")
	d.see("main", "Finished")
	d.visit("me")
	d.tab.await(`document.querySelectorAll(".names button").length === 48`)

	d.must(http.StatusOK, "POST meetings/1/changes", `{"action": "cancel"}`)
	d.visit("meeting/1/results")
	d.see("main", "The finals were not run")
	d.fitsOn(360, 740)
	for range 7 {
		d.newMeeting(1, object{})
	}
	d.must(http.StatusOK, "POST championships", `{"name": "Series", "meetings": [2, 3, 4, 5, 6, 7, 8, 1], "points": [20, 18, 16]}`)
	d.visit("championship/1")
	d.see(".ranking", "M8")
	d.fitsOn(360, 740)
}

func (d raceDay) drawABracket() {
	d.newMeeting(14, object{"name": "Drone cup", "heat_size": 4, "rounds": 0, "bracket": meeting.Brackets()[0], "bracket_final": "chase_the_ace",
		"race": object{"kind": "timed", "duration_s": 300, "first_crossing": "opens_lap", "countdown_s": 0, "min_lap_s": 0}})
	d.visit("meeting/9/finals")
	for _, stage := range []struct {
		races int
		text  string
	}{{6, "Red buggy 2 1st in race 6"}, {9, "2 wins"}} {
		for range stage.races {
			d.runNextRace()
		}
		d.see(".bracket", stage.text)
		d.fitsOn(360, 740)
		d.fitsOn(1920, 1080)
		d.fitsOn(1280, 800)
	}
	// Each race stands to the left of the one that its winner goes on to.
	d.tab.await(`[[1, 6], [6, 11], [11, 14], [5, 9], [9, 12], [12, 13], [13, 14]].every((pair) => {
		const [from, to] = pair.map((n) => document.querySelector('.branch[data-key="' + n + '"] > .bout').getBoundingClientRect());
		return from.right < to.left;
	})`)
	d.see("main", "The first to win two legs is champion")
	paper := d.printed()
	firstPage, _, _ := strings.Cut(paper, "Page 1 of")
	if !strings.Contains(firstPage, "Race 7") || !strings.Contains(firstPage, "Race 13") || !strings.Contains(firstPage, "2 wins") {
		d.rig.tb.Errorf("the printed bracket reads: %s", paper)
	}
	d.click("main", "Overall")
	d.see(".ranking tbody tr", "2 wins 1st in the final")
	d.visit("projector")
	d.see(".board", "Finished")
	d.fitsOn(1920, 1080)
}

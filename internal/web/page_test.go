package web

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lapwing-timing/lapwing/event"
)

// markup is a name that a careless page would run, and a careless export would compute.
const markup = "=<img src=x>"

// labelsOverlap tells whether an aircraft's name touches any other text or aircraft on the map.
const labelsOverlap = `[...document.querySelectorAll(".map .label")].some((label) =>
	[...document.querySelectorAll(".map text, .map .aircraft")].some((other) => {
		const [a, b] = [label, other].map((e) => e.getBoundingClientRect());
		return other !== label && other !== label.nextSibling && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
	}))`

// raceDay is one station and one browser, which the steps of the test take through a day.
type raceDay struct {
	*rig
	tab
}

func TestARaceDayInChromium(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	day := raceDay{r, openTab(t, r.server.URL())}
	for _, step := range []func(){
		day.nameDrivers, day.setUpAndStart, day.raceAndMarshal, day.pressWhileCarsSwap, day.loseTheConnection,
		day.nameASpare, day.finishAndExport, day.lookAround, day.raiseAlarms, day.stopARace, day.addAnUnheardCar, day.countAnApproach, day.flyATask,
		day.handOverToSpectators,
	} {
		step()
	}
}

func row(car string) string { return fmt.Sprintf(`.standings tr[data-key="%s"]`, car) }

func (d raceDay) nameDrivers() {
	d.see("main", "No race yet")
	d.tab.await(`location.search === ""`) // the token is off the screen
	d.pass("finish", "11", d.Now())
	d.see("main", "Heard so far: 1 transponder")
	d.click("nav", "Drivers")
	d.click("main", "Name transponder 11")
	d.keys("Red buggy" + kb.Enter)
	d.see(`[data-key="Members"]`, "Red buggy 11")

	roster := filepath.Join(d.rig.tb.TempDir(), "entries.csv")
	d.check(os.WriteFile(roster, []byte("Club night\r\n\r\nName;Transponder\r\n"+markup+";12\r\n"), 0o600))
	d.do("choose the roster", chromedp.SetUploadFiles(chromedp.CSS("#roster"), []string{roster}))
	d.see("dialog .entries", "1 transponder")
	d.click("dialog", "Import")
	d.see(`[data-key="Members"]`, markup+" 12")
	d.do("search", chromedp.SendKeys(chromedp.CSS(".search"), "11"))
	d.see(`[data-key="Members"]`, "1 member CSV DRIVER TRANSPONDER Red buggy")
}

func (d raceDay) setUpAndStart() {
	d.click("nav", "Race")
	d.click("main", "New race")
	d.click("dialog", "Race to a lap count")
	d.click("dialog", "Past the line")
	d.fill("laps", "6")
	d.fill("name", "A final")
	d.fill("countdown_s", "600")
	d.do("choose a sector", chromedp.SetValue(chromedp.CSS("[name=line1]"), "1"))
	if evaluate[bool](d.tab, `document.querySelector("[type=submit]").dispatchEvent(new MouseEvent("click", {detail: 2, cancelable: true}))`) {
		d.rig.tb.Fatal("the second half of a double click submits a dialog")
	}
	d.click("dialog", "Set up")
	d.click("main", "Start")
	d.see(".countdown", "9:")
	d.click("main", "Call off the start")

	d.click("main", "Change")
	d.fill("countdown_s", "0"+kb.Enter)
	d.awaitDialogClosed()
	d.click("main", "Start")
	d.see(".scoreboard", "A final Running Race over 6 laps")
}

func (d raceDay) raceAndMarshal() {
	evaluate[any](d.tab, `window.spoken = []; speechSynthesis.speak = (u) => { spoken.push(u.text) }; 0`)
	d.keys("s")
	d.click("dialog", "Save")
	d.awaitDialogClosed()
	d.cross("finish", "11", 110) // far enough ahead to be news, however slow this machine is
	d.tab.await(`spoken.includes("Red buggy, 1 minute 50.00")`)

	d.cross("split", "11", 114)
	d.cross("finish", "11", 120, 130, 150) // one crossing went unheard
	d.cross("finish", "12", 111, 122, 126, 133, 144)
	d.see(row("12"), "1 "+markup+" 1 lap perhaps too short 12 5")
	d.see(`[data-key="Sectors"]`, "≈4.000 ≈6.000 ≈10.000") // nothing has compared the two lines' clocks

	d.click(row("11"), "Red buggy")
	d.see("dialog tbody tr", "Missed?")
	d.click("dialog tbody tr", "Split")
	d.see("dialog tbody tr", "5 ≈10.000")
	d.keys(kb.Escape)

	d.click(row("12"), markup)
	const shortcut = "dialog tbody tr:nth-child(3)"
	d.see(shortcut, "3 4.000")
	d.cross("finish", "12", 145) // too soon for a lap, yet it must not push the others down
	for _, step := range [][2]string{{"Strike", "Struck"}, {"Restore", "3 4.000"}, {"Strike", "Struck"}} {
		d.click(shortcut, step[0])
		d.see(shortcut, step[1])
	}
	d.see(`[data-key="decisions"]`, "Struck the crossing at 2:06.000")
	d.click("dialog", "Show 1 newer")
	d.see("dialog tbody tr", "Too soon")
	d.click("dialog", "Penalty")
	d.fill("seconds", "2.5"+kb.Enter)
	d.see("dialog", "Lift +2.5 s")
	d.keys(kb.Escape)
	d.see(row("11"), "1 Red buggy 11 5")
}

// pressWhileCarsSwap holds a finger on the standings while news arrives.
func (d raceDay) pressWhileCarsSwap() {
	evaluate[any](d.tab, `Promise.all([import("/lib/live.js"), import("/lib/redraw.js")]).then(async ([{live}, {redraw}]) => {
		const leader = () => document.querySelector(".standings tbody tr");
		const [pressed, began] = [leader(), performance.now()];
		pressed.dispatchEvent(new PointerEvent("pointerdown", {bubbles: true}));
		live.standings.rows.reverse();
		redraw();
		await new Promise(requestAnimationFrame);
		window.heldStill = {still: leader() === pressed || performance.now() - began > 1000};
		pressed.dispatchEvent(new PointerEvent("pointerup", {bubbles: true}));
	}); 0`)
	d.tab.await("window.heldStill")
	if !evaluate[bool](d.tab, "heldStill.still") {
		d.rig.tb.Error("the rows moved under the finger")
	}
	d.see(".standings tbody tr", markup)
}

func (d raceDay) loseTheConnection() {
	d.hangUp()
	d.see("#alarms", "No connection")
	d.cross("finish", "13", 155)
	d.serve(d.addr)
	d.see(row("13"), "13")
	d.tab.await(`document.querySelector("#alarms").innerText === ""`)
}

func (d raceDay) nameASpare() {
	d.click(row("13"), "Name transponder 13")
	d.keys(markup + kb.Enter)
	d.click("dialog", "Join the rows")
	d.see(row("12"), "+2.5 s 12 + 13 5")
}

func (d raceDay) finishAndExport() {
	d.cross("finish", "11", 159.5)
	d.cross("finish", "12", 166)
	d.see(".scoreboard", "Finished")
	d.see(row("12"), "6 2:48.500 +9.000")

	folder := d.rig.tb.TempDir()
	_, err := chromedp.CallBrowser(d.ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder})
	d.check(err)
	d.click("nav", "Results")
	d.click("main", "Download the record")
	d.rig.await("the record", func() bool {
		found, _ := filepath.Glob(filepath.Join(folder, "lapwing-*.db"))
		return len(found) > 0
	})
	d.click("main", "A final")
	d.click("main", "Results")
	var file []byte
	d.rig.await("the download", func() bool {
		file, _ = os.ReadFile(filepath.Join(folder, "race-1-results.csv"))
		return len(file) > 0
	})
	lines := strings.Split(strings.TrimSpace(string(file)), "\n")
	if len(lines) != 3 || !strings.Contains(lines[1], "Red buggy") || !strings.Contains(lines[1], ",159.5,") ||
		!strings.Contains(lines[2], "'"+markup) || !strings.Contains(lines[2], ",168.5,") {
		d.rig.tb.Errorf("the exported results are:\n%s", file)
	}
}

func (d raceDay) lookAround() {
	d.keys("2")
	d.tab.await(`document.querySelectorAll('[data-key="Positions"] polyline').length === 2`)
	d.keys("5")
	d.tab.await(`document.querySelectorAll('[data-key="Curve"] circle').length === 3`)
	for i := range 5 { // in one thermal
		d.lines["split"] <- &event.Position{Header: d.header(event.FLARM, fmt.Sprint("DD000", i), d.Now()), Lat: 47.9, Lon: 12.2 + 1e-4*float64(i), AltM: 850}
	}
	d.keys("6")
	d.see(`[data-key="Aircraft"]`, "DD0004 850 m")
	d.tab.await(`document.querySelectorAll(".map .label").length === 5`)
	if evaluate[bool](d.tab, labelsOverlap) {
		d.rig.tb.Error("a label on the radar covers an aircraft or other text")
	}

	theme := evaluate[string](d.tab, "getComputedStyle(document.body).backgroundColor")
	d.keys("t")
	d.tab.await(fmt.Sprintf("getComputedStyle(document.body).backgroundColor !== %q", theme))

	d.keys("1")
	d.do("turn into a phone", chromedp.EmulateViewport(360, 700))
	d.see(row("12"), "2:48.500 +9.000")
	d.tab.await(`[...document.querySelectorAll("html, .standings .scrolling")].every((e) => e.scrollWidth <= e.clientWidth)`)
	d.do("turn back", chromedp.EmulateViewport(1280, 720))
}

func (d raceDay) raiseAlarms() {
	d.lines["finish"] <- &event.Notice{Header: d.header(event.RC4, "", d.Now()), Message: "a car has not been learned"}
	d.see("#toast", "A car has not been learned.")
	d.failing.Store(&fullDisk)
	d.see(".alarm.loud", "Results are not being saved. The disk is full. Timing goes on, with 7 passings")
	d.see("#alarms", "The line “replay” has stopped.")
	d.see("#alarms", "Trouble with the link to “hub”. The secret was refused.")
	d.tab.await(`document.querySelectorAll(".alarm").length === 4`) // none for a station that the race does not use
	d.keys("5")
	d.see(`[data-key="Stations and clocks"]`, "turn/loop Online 0 – – Network time ± 4.0 ms")
	d.failing.Store(nil)
}

func (d raceDay) stopARace() {
	d.keys("1")
	d.start(`{}`)
	d.see(".scoreboard", "Stop")
	const submit = `document.querySelector("dialog [type=submit]")`
	if !evaluate[bool](d.tab, `document.querySelector("[data-key=stop]").click(), `+submit+`.disabled`) {
		d.rig.tb.Fatal("a second tap on Stop would confirm it")
	}
	d.tab.await(`!` + submit + `.disabled`)
	d.click("dialog", "Stop the race")
	d.see(".scoreboard", "Finished")
}

func (d raceDay) addAnUnheardCar() {
	d.click("nav", "Results")
	d.click("main", "A final")
	d.click("main", "Add a lap")
	d.fill("car", "777")
	d.fill("at", "0:00,1"+kb.Enter)
	d.click("dialog .asking", "Add the car")
	d.see(row("777"), "777")
}

func (d raceDay) handOverToSpectators() {
	d.keys("1")
	d.see("main", "New race")
	d.click("header", "Race control")
	d.click("dialog", "Lock")
	d.tab.await(`!document.querySelector("main").innerText.includes("New race")`)

	d.click("header", "Race control")
	d.fill("token", "guess"+kb.Enter)
	d.see("dialog .danger", "token")
}

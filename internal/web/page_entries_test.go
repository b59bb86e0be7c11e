package web

import (
	"fmt"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestARaceWithEntriesInChromium(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	day := raceDay{r, openTab(t, r.server.URL())}
	for _, step := range []func(){
		day.enterAndCheckIn, day.raceWithAStray, day.decideAndPrint, day.rerunWithARandomStart, day.callAStaggeredStart,
		day.renameInAnOldRace,
	} {
		step()
	}
}

func (d raceDay) enterAndCheckIn() {
	d.must(http.StatusOK, "POST roster", "Name,Transponder\nRed buggy,11\nBlue truck,12\n")
	d.click("main", "New race")
	d.click("dialog", "Race to a lap count")
	d.fill("laps", "2")
	d.see("dialog", "Where does the grid stand?")
	d.click("dialog", "Behind the line")
	for i, transponder := range []string{"12", "11"} {
		d.tab.await(fmt.Sprintf(`((s) => s && (s.value = %q, s.dispatchEvent(new Event("change"))))(document.querySelector("[name=roster]"))`, transponder))
		d.tab.await(fmt.Sprintf(`document.querySelectorAll(".entry").length === %d`, i+1))
	}
	d.click("dialog", "Move car 2 up")
	d.click("dialog", "Add a car")
	d.do("type a name", chromedp.SendKeys(chromedp.CSS(`[aria-label="Driver of car 3"]`), markup))
	d.fill("name", "Heat 1"+kb.Enter)
	d.see(".grid", "1 Red buggy 11 Not heard yet")
	d.pass("finish", "11", d.Now())
	d.see(".grid", "1 OF 3 HEARD 1 Red buggy 11 ✓ Heard 2 Blue truck 12 Not heard yet 3 "+markup+" No transponder")

	d.click("main", "Change")
	d.see("dialog", "The grid stands") // and is not asked for again
	d.click("dialog", "Set up")
	d.awaitDialogClosed()
	d.click("main", "Start")
	d.see(".scoreboard", "Running")
}

func (d raceDay) raceWithAStray() {
	d.cross("finish", "77", 101, 110, 119)
	d.cross("finish", "11", 102, 112)
	d.see(row("11"), "1 Red buggy")
	d.click("main", "Assign 77")
	d.tab.await(`document.querySelector("dialog [name=car]")?.value === ""`) // a car that has not been heard may just not have started
	d.do("choose the car", chromedp.SetValue(chromedp.CSS("[name=car]"), "#2"))
	d.click("dialog", "Count it")
	d.see(row("12"), "1 Blue truck")
	d.cross("finish", "11", 122)
	d.see(row("#3"), "Did not start")
}

func (d raceDay) decideAndPrint() {
	d.click(row("12"), "Blue truck")
	d.click("dialog", "Disqualify")
	d.fill("note", "Too light"+kb.Enter)
	d.see(row("12"), "3 Blue truck Disqualified")
	d.click(row("11"), "Red buggy")
	d.click("dialog", "Wrong driver")
	d.do("choose the driver", chromedp.SetValue(chromedp.CSS("[name=to]"), "#3"))
	d.click("dialog", "Move the result")
	d.see(row("11"), "1 "+markup)

	d.click("main", "Result and sheet")
	d.see("main", "Print")
	text := d.printed()
	for _, want := range []string{
		"Heat 1", "1 1 " + markup + " 11 2 2:02.000", "Red buggy Did not start", "Start 1:42.000 1:41.000 1 10.000 9.000 2 10.000 9.000",
		"Transponder 77 counts for car 2", "Disqualified · Too light", "Page 1 of 1",
	} {
		if !strings.Contains(text, want) || strings.Contains(text, "Results CSV") {
			d.rig.tb.Fatalf("the sheet lacks %q, or has buttons:\n%s", want, text)
		}
	}
}

// printed returns the text of the page on paper, with any white space as one space.
func (t tab) printed() string {
	t.tb.Helper()
	pdf, err := chromedp.Call(t.ctx, page.PrintToPDF, page.PrintToPDFParams{})
	if err != nil {
		t.tb.Fatal(err)
	}
	read := exec.Command(testenv.Program(t.tb, "pdftotext"), "-layout", "-", "-")
	read.Stdin = strings.NewReader(string(pdf.Data))
	text, err := read.Output()
	if err != nil {
		t.tb.Fatal(err)
	}
	return strings.Join(strings.Fields(string(text)), " ")
}

func (d raceDay) rerunWithARandomStart() {
	d.click("main", "More")
	d.click("dialog", "Run again")
	d.fill("note", "Rain"+kb.Enter)
	d.see(".scoreboard", "Heat 1 Ready Rerun")
	d.see(".grid", "2 Blue truck 12 + 77")

	// The page is told what the station tells while a random signal is overdue.
	evaluate[any](d.tab, `Promise.all([import("/lib/live.js"), import("/lib/redraw.js")]).then(([{live}, {redraw}]) => {
		Object.assign(live.standings, {state: "countdown", start: new Date(Date.now() - 5000).toISOString(), start_hidden: true});
		live.standings.rules.random_delay_s = 30;
		redraw();
	}); 0`)
	d.see(".countdown", "Ready")
	d.see(".clock", "0:00")
}

func (d raceDay) callAStaggeredStart() {
	evaluate[any](d.tab, `window.spoken = []; speechSynthesis.speak = (u) => { spoken.push(u.text) }; 0`)
	d.start(`{"kind": "qualifying", "duration_s": 300, "stagger_s": 30, "entries": [{"name": "Blue truck", "transponders": ["12"]}, {"name": "Red buggy"}]}`)
	d.see(".called", "Go · Blue truck Car 1")
	d.tab.await(`spoken.join() === "Blue truck"`)
	evaluate[any](d.tab, `const now = performance.now.bind(performance); performance.now = () => now() + 30000; 0`)
	d.tab.await(`spoken.join() === "Blue truck,Red buggy"`)
	d.cross("finish", "12", 100, 110)
	d.see(row("12"), "30 / 5:00.0")
	d.must(http.StatusNoContent, "POST races/current/stop", "")
}

func (d raceDay) renameInAnOldRace() {
	for _, name := range []string{"Old", "New"} {
		d.start(`{"name": "` + name + `"}`)
		d.cross("finish", "11", 0.000001)
		if name == "Old" {
			d.must(http.StatusNoContent, "POST races/current/stop", "")
		}
	}
	d.click("nav", "Results")
	d.see("main", "Heat 1 Void")
	d.click("main", "Old")
	d.click(row("11"), "Red buggy")
	d.click("dialog", "Rename")
	d.fill("name", "Green buggy"+kb.Enter)
	d.see(row("11"), "Green buggy")
	d.must(http.StatusOK, "GET standings", "", `"driver":"Red buggy"`)
}

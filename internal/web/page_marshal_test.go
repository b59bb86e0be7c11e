package web

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestThePageAsksAndTellsTheTruthInChromium(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	day := raceDay{r, openTab(t, r.server.URL())}
	for _, step := range []func(){
		day.keepWhatAFormDoesNotShow, day.borrowARivalsTransponder, day.preselectNoNonStarter, day.addLapsThatAreNone, day.acceptDoubts,
		day.keepAWaitingFinal, day.undoAMistypedNumber, day.changeARerun, day.askBeforeTakingATransponder, day.saveAFormatUnchanged,
		day.askAboutTheOtherClass, day.askAgainWhenTheGridHasChanged,
	} {
		step()
	}
}

// choose picks a value in one of the dialog's menus.
func (t tab) choose(name, value string) {
	t.tb.Helper()
	t.await(fmt.Sprintf(`((s) => s && (s.value = %q, s.dispatchEvent(new Event("change", {bubbles: true})), s.value === %[1]q))
		(document.querySelector("dialog[open] select[name=%s]"))`, value, name))
}

func (t tab) visit(view string) { evaluate[any](t, fmt.Sprintf(`location.hash = %q; 0`, view)) }

func (d raceDay) keepWhatAFormDoesNotShow() {
	for _, rules := range []string{
		`{"kind": "distance", "laps": 3, "rank": "best3", "duration_s": 90.5, "stagger_s": 4, "finish": ["split", "finish"]}`,
		`{"kind": "qualifying", "duration_s": 100, "laps": 7, "random_delay_s": 2, "first_crossing": "ends_lap"}`,
	} {
		before := d.must(http.StatusOK, "POST races", strings.Replace(rules, "{", `{"name": "Before", `, 1))
		d.see(".scoreboard", "Before")
		d.click("main", "Change")
		d.see("dialog", "Order by")
		d.fill("name", "After"+kb.Enter)
		d.see(".scoreboard", "After")
		want := strings.Replace(strings.TrimSpace(before), "Before", "After", 1)
		d.must(http.StatusOK, "GET races", "", want)
	}
}

func (d raceDay) borrowARivalsTransponder() {
	d.start(`{"name": "Heat", "kind": "distance", "laps": 6, "first_crossing": "opens_lap", "entries": [{"name": "Red", "transponders": ["11"]},
		{"name": "Blue", "transponders": ["12"]}, {"name": "Green", "transponders": ["13"]}, {"name": "Grey", "transponders": ["14"]}]}`)
	d.cross("finish", "12", 1, 11)
	d.cross("finish", "14", 21, 31, 41, 51, 61)
	d.cross("finish", "11", 9, 19, 29, 49, 59, 69)
	d.see(row("11"), "5")
	d.click(row("12"), "Blue")
	d.click("dialog", "Transponder")
	d.choose("to", "14")
	d.click("dialog", "Count it")
	d.see("dialog", "Transponder 14 is taken from Grey, who has 4 laps")
	d.click("dialog", "Move the transponder")
	d.see(row("12"), "12 + 14 6")
}

// Green has not been heard, which does not make an unknown transponder Green's.
func (d raceDay) preselectNoNonStarter() {
	d.cross("finish", "99", 30)
	d.click("main", "Assign 99")
	d.see("dialog [name=car]", "Car 3: Green")
	d.tab.await(`document.querySelector("dialog [name=car]").matches(":invalid")`) // nothing is chosen
	d.keys(kb.Escape)
	d.awaitDialogClosed()
}

func (d raceDay) acceptDoubts() {
	d.click(row("11"), "Red")
	d.click("dialog", "It started late")
	d.see(`[data-key="decisions"]`, "Accepted the late start at 9.000")
	d.see("dialog", "Missed?")
	d.fitsOn(360, 740)
	d.see("dialog tbody", "at 9.000") // what ends no lap still has its time
	d.do("resize", chromedp.EmulateViewport(1280, 800))
	d.click("dialog tbody", "Accept")
	d.see(`[data-key="decisions"]`, "Accepted the lap that ends at 49.000")
	d.tab.await(`!document.querySelector("dialog").innerText.includes("Missed?")`)
	d.keys(kb.Escape)
}

func (d raceDay) addLapsThatAreNone() {
	d.click("main", "Add a lap")
	d.choose("car", "#2")
	d.fill("at", "1:10"+kb.Enter)
	d.see("dialog .danger", "Blue finished at 1:01.000, so a later crossing makes no lap")
	d.choose("car", "#3")
	d.fill("at", "0.001"+kb.Enter)
	d.see("#toast", "first crossing, which starts lap 1")
}

func (d raceDay) keepAWaitingFinal() {
	d.must(http.StatusNoContent, "POST races/current/stop", "")
	d.must(http.StatusOK, "POST races", `{"name": "Final", "entries": [{"name": "Red", "transponders": ["11"]}]}`)
	d.click("nav", "Results")
	d.click("main", "Heat")
	d.click("main", "More")
	d.click("dialog", "Run again")
	d.fill("note", "Rain"+kb.Enter)
	d.see("dialog .asking", "Final is set up, with 1 car. It will be discarded")
	d.click("dialog", "Go back")
	d.tab.await(`document.querySelector("[name=note]").value === "Rain" && document.querySelector("[name=note]").checkVisibility()`)
	evaluate[any](d.tab, `history.back(); 0`)
	d.awaitDialogClosed()
	d.must(http.StatusOK, "GET standings", "", `"name":"Final"`)
}

func (d raceDay) undoAMistypedNumber() {
	d.start(`{"name": "Open race", "kind": "timed", "duration_s": 300, "min_lap_s": 0}`)
	d.cross("finish", "71", 0.001)
	d.click("nav", "Race")
	d.see(row("71"), "71")
	d.click("main", "Add a lap")
	d.fill("car", "17"+kb.Enter)
	d.see("dialog .asking", "Transponder 17 has not been heard")
	d.click("dialog .asking", "Add the car")
	d.see(row("17"), "17")
	d.click("main", "More")
	d.click("dialog", "Undo")
	d.tab.await(fmt.Sprintf(`!document.querySelector(%q)`, row("17")))
	d.must(http.StatusNoContent, "POST races/current/stop", "")
}

func (d raceDay) changeARerun() {
	d.must(http.StatusOK, "POST races/current/corrections", `{"action": "rerun"}`)
	d.see(".scoreboard", "Open race Ready Rerun")
	d.click("main", "Change")
	d.fill("name", "Second try"+kb.Enter)
	d.see(".scoreboard", "Second try Ready Rerun")
}

func (d raceDay) askBeforeTakingATransponder() {
	d.must(http.StatusOK, "POST roster", "Name,Transponder\nZoë,21\nBlue,22\n")
	d.click("nav", "Drivers")
	d.click("main", "Add a driver")
	d.fill("name", "Green")
	d.fill("transponders0", "021"+kb.Enter)
	d.see("dialog .asking", "Transponder 21 goes from Zoë to Green")
	d.keys(kb.Escape)

	d.must(http.StatusNoContent, "PUT drivers/6430116", `{"name": "Zoom"}`)
	d.click("main", "Add a driver")
	d.fill("name", "Green")
	d.fill("transponders0", "0923BCFEE9B7"+kb.Enter) // its iLap code
	d.see("dialog .asking", "Transponder 6430116 goes from Zoom to Green")
	d.keys(kb.Escape)

	d.click("main", "Edit Blue")
	d.fill("name", "zoë"+kb.Enter)
	d.see("dialog", "is a member already: merge the two")
	d.keys(kb.Escape)

	path := filepath.Join(d.rig.tb.TempDir(), "roster.csv")
	d.check(os.WriteFile(path, []byte("Name,Transponder\nGreen,22\nGrey,\n"), 0o600))
	d.do("choose the roster", chromedp.SetUploadFiles(chromedp.CSS("#roster"), []string{path}))
	d.see(".roster-preview > :first-child", "has no transponder yet")
	d.click("dialog", "Import")
	d.see("dialog .asking", "Transponder 22 goes from Blue to Green")
	d.keys(kb.Escape)
	d.do("search", chromedp.SendKeys(chromedp.CSS(".search"), "zoe"))
	d.see(`[data-key="Members"]`, "1 member CSV DRIVER TRANSPONDER Zoë 21")
	d.must(http.StatusOK, "GET drivers", "", `"name":"Blue"`, `"name":"Zoë"`)
}

func (d raceDay) saveAFormatUnchanged() {
	d.must(http.StatusOK, "POST meetings", `{"entries": [{"name": "Red"}], "qualifying": "best_run", "counted_rounds": 2,
		"race": {"kind": "qualifying", "duration_s": 90.5, "random_delay_s": 3}, "final_race": {"kind": "timed", "duration_s": 60, "grace_s": 20, "rank": "best"}}`)
	before := d.must(http.StatusOK, "GET meetings/1", "")
	d.click("nav", "Meeting")
	d.click("main", "Change…")
	d.click("dialog", "Format of Open")
	d.tab.await(`document.querySelector("[name=heat_minutes]")?.placeholder === "Needed"`)
	d.click("dialog", "Preview")
	d.see("dialog", "The format of Open stays as it is")
	d.click("dialog", "Make the change")
	d.awaitDialogClosed()
	_, format, _ := strings.Cut(before, `"format"`)
	format, _, _ = strings.Cut(format, `"entries"`)
	d.must(http.StatusOK, "GET meetings/1", "", format)
}

func (d raceDay) askAboutTheOtherClass() {
	d.must(http.StatusOK, "POST meetings/1/changes", `{"action": "enter", "name": "Red", "class": "Truck"}`)
	d.click("main", "Entries")
	d.see("main", "Truck")
	d.click("main", "Change Red in Open")
	d.click("dialog", "Transponder")
	d.see("dialog", "Red is also in Truck")
	d.choose("classes", "all")
	d.fill("transponders", "31"+kb.Enter)
	d.see("dialog", "Red has transponder 31 in Open and Truck from now on")
}

// Each request here is another browser's, made while this one has a dialog open.
func (d raceDay) askAgainWhenTheGridHasChanged() {
	d.keys(kb.Escape)
	d.click("nav", "Race")
	d.click("main", "Change")
	d.see("dialog", "Change the race")
	d.must(http.StatusOK, "POST races", `{"name": "B final"}`)
	d.see(".scoreboard", "B final Ready")
	d.fill("name", "Third try"+kb.Enter)
	d.see("dialog .asking", "B final is set up. It will be discarded")
	d.keys(kb.Escape)

	d.click("nav", "Results")
	d.click("main", "Heat")
	d.click("main", "More")
	d.click("dialog", "Run again")
	d.fill("note", "Rain"+kb.Enter)
	d.see("dialog .asking", "B final leaves the grid")
	d.must(http.StatusOK, "POST races", `{"name": "A final"}`)
	d.click("dialog .asking", "Make the change")
	d.see("dialog .asking", "Something else has changed meanwhile")
	d.see("dialog .asking", "A final leaves the grid")
	d.must(http.StatusOK, "GET standings", "", `"name":"A final"`)
	d.click("dialog .asking", "Make the change")
	d.see(".scoreboard", "Heat Ready Rerun")
}

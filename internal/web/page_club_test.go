package web

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const recordSpeech = `window.spoken = []; speechSynthesis.speak = (u) => { spoken.push(u.text) }; 0`

func TestTwoClubNightsInChromium(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	d := raceDay{r, openTab(t, r.server.URL())}
	d.firstClubNight()
	d.secondClubNight()
	d.checkTheAnnouncersQueue()
}

// raceTheHeat runs the race that is on the grid, in which the cars finish in this order.
func (d raceDay) raceTheHeat(cars ...string) {
	d.click(".scoreboard", "Start")
	d.see(".scoreboard", "Running")
	d.click(".scoreboard", "Red flag")
	d.see(".scoreboard .badge", "Red flag")
	d.pass("finish", cars[len(cars)-1], d.Now())
	d.see(".missed", "a crossing under the red flag")
	d.click(".scoreboard", "Resume")
	d.see(".scoreboard .badge", "Running")
	for _, car := range cars {
		d.pass("finish", car, d.Now())
	}
	d.must(http.StatusNoContent, "POST races/current/stop", "")
	d.see(".scoreboard", "Finished")
}

func (d raceDay) firstClubNight() {
	path := filepath.Join(d.rig.tb.TempDir(), "entries.csv")
	d.check(os.WriteFile(path, []byte("Name,Class,Transponder\nRed,Buggy,11\nBlue,Buggy,12\n"+markup+",Buggy,13\n"), 0o600))
	d.click("nav", "Meeting")
	d.click("main", "New meeting")
	d.fill("name", "Week 1")
	d.do("choose the roster", chromedp.SetUploadFiles(chromedp.CSS("#meeting-roster"), []string{path}))
	d.see("dialog", "3 cars")
	d.click("dialog", "Past the line")
	d.choose("heat_kind", "timed")
	d.choose("ending", "none")
	d.click("dialog", "More settings")
	d.see("dialog", "Video channels")
	d.fill("channels", "r1, r3 r6")
	d.fill("heat_size", "3")
	d.fill("rounds", "1"+kb.Enter)
	d.click("main", "Next race")
	d.see(".grid", "1 Red R1")
	d.raceTheHeat("13", "12", "11")
	d.must(http.StatusOK, "POST championships", `{"name": "Series", "meetings": [1], "points": [10, 6, 3]}`)

	d.click("nav", "Drivers")
	d.click("main", "Edit Red")
	d.fill("spoken", "Redd"+kb.Enter)
	d.awaitDialogClosed()
}

func (d raceDay) secondClubNight() {
	evaluate[any](d.tab, recordSpeech)
	d.keys("s")
	d.choose("whose", "")
	d.click("dialog", "Save")
	d.visit("meetings")
	d.click("main", "New meeting")
	d.choose("like", "1")
	d.choose("championship", "1")
	d.click("dialog", "Make the meeting")
	d.see(`[data-key="Buggy"]`, "0 signed on")
	d.click("main", "Red")
	d.click("main", "Sign on by crossing")
	d.tab.await(`document.querySelectorAll(".tickable[aria-pressed=true]").length === 2`)
	d.click("main", "Entries")
	d.click("main", "Change Red")
	d.pass("finish", "12", d.Now()) // Blue is seeded first, and so takes the number of Red's entry
	d.see("main", "Blue")
	d.click("dialog", "Withdraw")
	d.see("dialog", "Red withdraws")
	d.keys(kb.Escape)
	d.click("main", "Sign-on")
	d.see(`[data-key="Buggy"]`, "2 signed on")
	d.click("main", "Next race")
	d.see(".grid", "1 Blue R1 12 Not heard yet 2 Red R3") // in the championship's order
	d.tab.await(`spoken.includes("Drivers: Blue on R1, Redd on R3.")`)
	d.raceTheHeat("11", "12")
	d.tab.await(`spoken.includes("Red flag. Stop racing.") && spoken.includes("The result. 1st, Redd. 2nd, Blue.")`)
	d.visit("championship/1")
	d.see("main tbody", "1 Red")
	d.must(http.StatusOK, "GET championships/1", "", `"name":"Red","points":13`, `"name":"Blue","points":12`)
}

// checkTheAnnouncersQueue gives the page a voice that speaks until it is told to end, and a clock that can jump.
func (d raceDay) checkTheAnnouncersQueue() {
	evaluate[any](d.tab, `Promise.all(["lib/calls", "lib/live", "parts/race-calls"].map((name) => import("/" + name + ".js"))).then(([calls, {live}, {clockCalls}]) => {
		let [busy, aheadMs] = [false, 0];
		const [said, now] = [[], performance.now.bind(performance)];
		performance.now = () => now() + aheadMs;
		Object.defineProperty(speechSynthesis, "speaking", {get: () => busy});
		speechSynthesis.speak = (u) => { said.push(u.text); busy = true; };
		const end = () => { busy = false; calls.speakNext(); };
		for (const [kind, words] of [["laps", "first"], ["laps", "stale"], ["leader", "old leader"], ["leader", "leader"], ["record", "record"], ["time", "clock"]]) calls.call(kind, words);
		end();
		end();
		aheadMs += 6000;
		end();
		for (const [state, seconds] of [["countdown", [-31, -30.5, -29.9, -29]], ["running", [239, 240.1, 255, 270.1]]]) {
			for (const s of seconds) {
				const start = new Date(Date.now() + aheadMs - 1000 * s).toISOString();
				live.standings = {...live.standings, state, start, red_flags: [], rules: {kind: "timed", duration_s: 300}};
				said.push(...clockCalls().map((call) => call.words));
			}
		}
		window.said = said.join(", ");
	}); 0`)
	d.tab.await(`window.said !== undefined`)
	// The clock jumped to 30 seconds to go, so that call would be late.
	if got, want := evaluate[string](d.tab, "said"), "first, clock, record, leader, 30 seconds to the start, 1 minute to go"; got != want {
		d.rig.tb.Errorf("the announcer says %q, want %q", got, want)
	}
}

func TestAPracticeEveningInChromium(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "POST roster", "Name,Class,Transponder\nRed,Buggy,11\n"+markup+",Buggy,12")
	d := raceDay{r, openTab(t, r.server.URL())}
	began := r.Now().Add(time.Minute) // so that each lap is news, however slow this machine is
	drive := func(car string, seconds ...float64) {
		for _, s := range seconds {
			r.pass("finish", car, began.Add(time.Duration(s*float64(time.Second))))
		}
	}
	drive("12", 1, 13, 24.5, 36.5)
	drive("11", 2, 15, 27, 40)
	drive("13", 3, 23, 43)
	d.see(".practice tbody", "1 "+markup+" Buggy Record 11.500 35.500 ±0.29 3 12.000 2 Red Buggy 12.000 38.000")
	evaluate[any](d.tab, recordSpeech)
	d.keys("s")
	d.choose("whose", "")
	d.click("dialog", "Save")

	d.click("main", "Red")
	d.click("main", "Hear the laps")
	drive("11", 100, 112.5) // after a pit stop
	d.tab.await(`spoken.includes("12.50")`)
	drive("11", 123.5)
	d.tab.await(`spoken.includes("11.00, best") && spoken.includes("Lap record in Buggy: Red, 11.00")`)
	d.see(".stint", "2 laps · average 11.750 12.500 11.000")
	d.see(`[data-key="Personal bests"]`, "11.000")
	d.see(`[data-key="History"]`, "11.000 38.000 ±0.84 5")
	r.must(http.StatusOK, "GET practice", "", `"car":"11"`, `"best_s":11,`, `"laps":[13,12,13]`, `"laps":[12.5,11]`)

	d.visit("projector")
	d.see(".projected tbody", "1 Red Buggy Record 11.000")
	d.visit("records")
	d.click("main", "Strike 11.000 of Red")
	d.see(`[data-key="Buggy"]`, markup+" Record")
	d.click("main", "Restore 11.000")
	d.see(`[data-key="Buggy"]`, "Red Record")
	d.click("main", "New layout")
	d.fill("name", "Winter/2 & 100%"+kb.Enter)
	d.click("main", "First layout")
	d.see("main", "No record on this layout yet")
	d.click("main", "Winter")
	d.see(`[data-key="Buggy"]`, "Red Record") // the rig's laps lie in the future
}

package web

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// clubMeeting has Driver 1 to 12 in buggies and 13 to 24 in trucks. Driver N has
// transponder 100+N, and the late entry is number 25.
type clubMeeting struct {
	tab
	station *child
	db      string
}

func TestAMeetingInChromium(t *testing.T) {
	t.Parallel()
	m := clubMeeting{db: filepath.Join(t.TempDir(), "day.db")}
	m.station = startChild(t, "127.0.0.1:0", m.db)
	m.tab = openTab(t, m.station.url)
	m.makeMeeting()
	m.qualify()
	m.runFinals()
	m.printAndScore()
}

func (m *clubMeeting) makeMeeting() {
	roster := "Name;Class;Transponder\r\n"
	for n := 1; n <= 24; n++ {
		roster += fmt.Sprintf("Driver %d;%s;%d\r\n", n, []string{"Buggy", "Truck"}[(n-1)/12], 100+n)
	}
	path := filepath.Join(m.tb.TempDir(), "entries.csv")
	if err := os.WriteFile(path, []byte(roster), 0o600); err != nil {
		m.tb.Fatal(err)
	}
	evaluate[any](m.tab, `window.spoken = []; speechSynthesis.speak = (u) => { spoken.push(u.text) }; 0`)
	m.click("nav", "Meeting")
	m.click("main", "New meeting")
	m.fill("name", "Club night")
	m.do("choose the roster", chromedp.SetUploadFiles(chromedp.CSS("#meeting-roster"), []string{path}))
	m.see("dialog", "24 cars: 12 in Buggy, 12 in Truck")
	m.click("dialog", "Past the line")
	evaluate[any](m.tab, `document.querySelector("[name=heat_kind]").value = "timed"`)
	for name, value := range map[string]string{"rounds": "1", "heat_size": "7", "final_size": "8", "bump_ups": "2"} {
		m.fill(name, value)
	}
	m.keys(kb.Enter)
	m.see("main", "24 cars · 0 of 8 races run")
}

// pace is how many laps a driver does in a heat: the more, the later in the class's list.
func pace(driver int) int {
	if driver > 12 {
		return driver - 12
	}
	return driver
}

// start starts the race that is set up, and returns its drivers' numbers.
func (m *clubMeeting) start(name string) (drivers []int) {
	m.tb.Helper()
	m.see(".next-up", "On the grid: "+name)
	m.see(".scoreboard", name+" Ready") // which comes in a message of its own, with the grid
	for _, car := range evaluate[[]string](m.tab, `[...document.querySelectorAll(".grid td.detail")].map((cell) => cell.innerText)`) {
		number, _ := strconv.Atoi(car)
		drivers = append(drivers, number-100)
	}
	m.click(".scoreboard", "Start")
	m.see(".scoreboard", "Stop")
	return drivers
}

func (m *clubMeeting) drive(drivers []int, laps func(int) int) {
	var cars []string
	for _, driver := range drivers {
		for range laps(driver) {
			cars = append(cars, fmt.Sprint(100+driver))
		}
	}
	m.station.hear(cars...)
}

// stop goes round the button, which makes a user wait a second.
func (m *clubMeeting) stop() {
	evaluate[any](m.tab, `import("/lib/api.js").then(({request}) => request("POST", "races/current/stop")); 0`)
	m.see(".scoreboard", "Finished")
}

func (m *clubMeeting) run(laps func(int) int, names ...string) {
	m.tb.Helper()
	for _, name := range names {
		m.click("main", "Next race")
		m.drive(m.start(name), laps)
		m.stop()
	}
}

func (m *clubMeeting) qualify() {
	m.click("main", "Next race")
	m.await(`spoken.join(" ").startsWith("Next race: Buggy round 1, heat 1. Drivers: Driver 1, Driver 2, ") && spoken[2].startsWith("Marshals: Driver 19, ")`)
	m.drive(m.start("Buggy round 1, heat 1"), func(driver int) int { return 20 - driver })
	m.click("main", "More")
	m.click("dialog", "Run again")
	m.fill("note", "Loose barrier"+kb.Enter)
	m.click("dialog .asking", "Make the change")
	m.drive(m.start("Buggy round 1, heat 1"), pace)
	m.stop()
	m.run(pace, "Buggy round 1, heat 2")

	m.click("nav", "Meeting")
	m.click("main", "Late entry")
	m.fill("name", markup)
	evaluate[any](m.tab, `document.querySelector("[name=class]").value = "Truck"`)
	m.fill("transponders", "125"+kb.Enter)
	m.see("dialog", markup+" joins: Truck round 1, heat 1.")
	m.see("main", "24 cars")
	m.click("dialog", "Make the change")
	m.see("main", "25 cars")
	twoDoNoLap := func(driver int) int { return max(0, pace(driver)-2) }
	m.run(twoDoNoLap, "Truck round 1, heat 1", "Truck round 1, heat 2")

	m.click("nav", "Meeting")
	m.click("main", "Qualifying")
	m.see(".tie-breaks", "Driver 13: Level with Driver 14 on points. Ahead on the order of the entry list.")
}

// runFinals turns the order round, so that the last qualifiers bump up and win.
func (m *clubMeeting) runFinals() {
	reversed := func(driver int) int { return 14 - pace(driver) }
	m.run(reversed, "Buggy B final", "Truck B final", "Buggy A final")
	m.click("main", "Next race")
	drivers := m.start("Truck A final")
	m.drive([]int{1}, func(int) int { return 20 })
	m.see(`[data-key="Heard, but not entered"]`, "101 Driver 1 20")
	m.drive(drivers[:4], reversed)

	m.station.kill()
	m.see("#bar", "Offline")
	address, _ := url.Parse(m.station.url)
	m.station = startChild(m.tb, address.Host, m.db)
	m.drive(drivers[4:], reversed)
	m.see("#bar", "Live")
	m.stop()
	m.see(".next-up", "All races have been run")
}

func (m *clubMeeting) printAndScore() {
	m.click("nav", "Meeting")
	m.click("main", "Overall")
	m.see("main", "8 of 8 races run")
	const want = "1 2 7 8 9 10 11 12 3 4 5 6 13 14 20 21 22 23 24 " + markup + " 15 16 17 18 19"
	names := `[...document.querySelectorAll(".ranking td strong")].map((name) => name.innerText.replace("Driver ", "")).join(" ")`
	m.await(names + ` !== ""`)
	if got := evaluate[string](m.tab, names); got != want {
		m.tb.Errorf("the day's order is\n%s, not\n%s", got, want)
	}
	m.click("main", "Finals")
	m.see("main", "Truck A final")
	paper := m.printed()
	for _, want := range []string{"Club night", "Buggy A final", "1 Driver 1 13/", "Truck B final", "1 Driver 13 13/", "8 " + markup + " 1/", "Page 2 of 2"} {
		if !strings.Contains(paper, want) || strings.Contains(paper, "Print") {
			m.tb.Errorf("the printed finals lack %q, or show buttons: %s", want, paper)
		}
	}
	m.click("main", "All meetings")
	m.see("main", "Club night 25")
	m.click("main", "New championship")
	m.fill("name", "Winter series"+kb.Enter)
	m.see(`[data-key="Truck"]`, "1 Driver 13 20 20 2 Driver 14 18 18")
}

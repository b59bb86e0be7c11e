package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/lapwing-timing/lapwing/event"
)

// sprintTask runs 1.1 km north, from line to line.
const sprintTask = `Start,,,4754.000N,01212.000E
` + markup + `,,,4754.600N,01212.000E
-----Related Tasks-----
Sprint,,Start,` + markup + `,???
ObsZone=0,R1=300m,Line=1
ObsZone=1,R1=300m,Line=1
`

func (d raceDay) flyATask() {
	fly := func(fromS, toS int) {
		for s := fromS; s <= toS; s += 4 {
			d.lines["finish"] <- &event.Position{
				Header:  d.header(event.FLARM, "DD0007", d.Now()),
				FixTime: time.Date(2026, 6, 1, 12, 0, s, 0, time.UTC).Unix(), Lat: 47.8995 + float64(s)/4000, Lon: 12.2, CompetitionNumber: "X7",
			}
		}
	}
	drop := func(name, content string) {
		text, _ := json.Marshal(content)
		evaluate[any](d.tab, fmt.Sprintf(`{const dataTransfer = new DataTransfer(); dataTransfer.items.add(new File([%s], %q));
			document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}))}; 0`, text, name))
	}
	fly(0, 20) // before there is a task
	d.tab.await(`fetch("api/v1/sky").then((r) => r.text()).then((sky) => sky.includes('"lat":47.904'))`)
	drop("day.cup", "Start,,,north\n-----Related Tasks-----\nSprint,,Start,End,???")
	d.see("#toast", "Line 1")
	drop("day.cup", sprintTask)
	const board = `[data-key="Sprint"]`
	d.see(board+" tbody", "X7")
	d.see(board+" tbody", "0.5 km")
	d.tab.await(`getComputedStyle(document.querySelector('` + board + ` .driver'), "::before").backgroundColor !== "rgba(0, 0, 0, 0)"`)
	d.tab.await(`document.querySelectorAll(".map .task line").length >= 2`)

	d.click(board, "Rules")
	evaluate[any](d.tab, `document.querySelector("[name=handicaps]").value = "dd0007 125"; 0`)
	d.fill("max_start_speed_kmh", "90"+kb.Enter)
	d.see(board+" tbody", "The start was too fast: 100 km/h")
	d.tab.await(`import("/parts/task.js").then(({newFinishes}) => newFinishes().length === 0)`)
	fly(24, 48)
	d.tab.await(`spoken.includes("X7 has finished, at 100.1 kilometres an hour.")`)
	d.see(board+" tbody", "0:40 100.08 km/h 80.06 km/h")
	d.must(http.StatusNoContent, "DELETE task", "")
}

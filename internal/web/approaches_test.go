package web

import (
	"net/http"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lapwing-timing/lapwing/event"
)

// approach has a car come near the finish at each of these seconds of the current race.
func (r *rig) approach(car string, seconds ...float64) {
	r.tb.Helper()
	races := r.Races()
	for _, s := range seconds {
		n := r.Recorder.LastN()
		r.lines["finish"] <- &event.Approach{Why: event.Beside, Cause: event.SecondPlace, Passing: event.Passing{
			Header: r.header(event.OpenStint, car, races[len(races)-1].Start.Add(time.Duration(s*float64(time.Second)))),
			Hits:   9, RSSIdB: -33, Curve: []event.CurvePoint{{OffsetS: -0.1, RSSIdB: -40}, {RSSIdB: -33}},
		}}
		r.await("the approach to be stored", func() bool { return r.Recorder.LastN() > n })
	}
}

// countAnApproach runs a race so quick that its times have passed, as a marshal's crossing needs.
func (d raceDay) countAnApproach() {
	d.must(http.StatusNoContent, "PUT drivers/17", `{"name": "Green buggy"}`) // the others have passings from the future
	d.start(`{"name": "Quick", "kind": "practice", "countdown_s": 0, "min_lap_s": 0}`)
	d.cross("finish", "17", 0.01, 0.02, 0.03, 0.04, 0.05, 0.07, 0.08)
	d.approach("17", 0.015, 0.06)
	d.click("nav", "Race")
	d.see(row("17"), "Green buggy")
	const doubtful = `[data-key="Heard, but not counted"]`
	d.see(doubtful+" tbody", "Green buggy 0.060 Elsewhere")
	d.fitsOn(360, 740)
	d.see(doubtful+" tbody", "Green buggy 0.060")
	d.do("resize", chromedp.EmulateViewport(1280, 800))
	d.click(doubtful, "Curve")
	d.tab.await(`document.querySelectorAll("dialog circle.dot").length === 2`)
	d.see("dialog", "hears this car at another place too")
	d.keys(kb.Escape)
	d.awaitDialogClosed()
	d.click(doubtful, "Count")
	d.tab.await(`!document.querySelector('` + doubtful + `')`)
	d.must(http.StatusOK, "GET races/current", "", `"lap_count":7`)

	d.click(row("17"), "Green buggy")
	const nextLane = `dialog tr[data-key^="approach"]`
	d.see(nextLane, "0.015 Elsewhere")
	d.fitsOn(360, 740)
	d.see(nextLane, "at 0.015")
	d.do("resize", chromedp.EmulateViewport(1280, 800))
	d.click(nextLane, "Count")
	d.see("dialog tbody tr", "8 0.010")
	d.keys(kb.Escape)
	d.must(http.StatusNoContent, "POST races/current/stop", "")
}

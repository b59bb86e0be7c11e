package web

import (
	"fmt"
	"net/http"
	"testing"
)

// A change at race control reaches whatever another browser has open, though the current race stays the same.
func TestEveryOpenViewFollowsAChange(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "POST meetings", `{"roster": "Name,Transponder\nRed buggy,11\nBlue buggy,12", "rounds": 1, "final_size": 0,
		"race": {"kind": "timed", "duration_s": 60, "countdown_s": 0, "min_lap_s": 0}}`)
	r.must(http.StatusOK, "POST championships", `{"name": "Series", "points": [10, 6], "meetings": [1]}`)
	r.must(http.StatusOK, "POST meetings/1/next", "")
	r.must(http.StatusNoContent, "POST races/current/start", "")
	r.cross("finish", "11", 0.01, 0.02, 0.03, 0.04)
	r.cross("finish", "12", 0.011, 0.021, 0.041)
	r.approach("12", 0.031)
	r.await("the laps to be over", func() bool { return r.Now().Sub(r.Races()[0].Start).Seconds() > 0.05 })
	r.must(http.StatusNoContent, "POST races/current/stop", "")
	r.must(http.StatusOK, "POST meetings", `{"roster": "Name,Transponder\nGreen buggy,13"}`)
	r.must(http.StatusOK, "POST meetings/2/next", "")

	marshal, other := openTab(t, r.server.URL()+"#results/1"), openTab(t, r.server.URL()+"#results/1")
	correct := func(correction string) {
		evaluate[any](marshal, fmt.Sprintf(`import("./lib/api.js").then((api) => api.request("POST", "races/1/corrections", %s)); 0`, correction))
	}
	const winner, printedWinner = ".screen-only tbody tr", `document.querySelector(".print-only tbody tr")?.textContent.includes("Blue buggy")`
	other.see(winner, "Red buggy")
	correct(`{action: "disqualify", car: "11"}`)
	marshal.see(winner, "Blue buggy")
	other.see(winner, "Blue buggy")
	other.await(printedWinner)

	other.click(row("12"), "Blue buggy")
	const approach = `document.querySelector('dialog tr[data-key^="approach"]')`
	other.await(approach + " !== null")
	correct(`{action: "add", car: "12", at_s: 0.031}`)
	other.await(approach + " === null")

	evaluate[any](other, `document.querySelector("dialog").close(); location.hash = "championship/1"`)
	other.see("main tbody tr", "Blue buggy")
	correct(`{action: "reinstate", car: "11"}`)
	other.see("main tbody tr", "Red buggy")

	evaluate[any](other, `location.hash = "results"`)
	other.see("main tbody tr", "heat 1")
	correct(`{action: "void"}`)
	other.see("main tbody tr", "Void")
}

package web

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

// twoLinesOnOneLoop has "split" run 0.3 s behind, miss one passing, and time one lap 4 ms longer.
func twoLinesOnOneLoop(t *testing.T) *rig {
	r := newRig(t)
	start := r.origin.Add(-30 * time.Minute)
	for _, ms := range []int{0, 10_000, 20_000, 30_000} {
		r.pass("finish", "11", start.Add(time.Duration(ms)*time.Millisecond))
	}
	for _, ms := range []int{300, 10_304, 30_300} {
		r.pass("split", "11", start.Add(time.Duration(ms)*time.Millisecond))
	}
	return r
}

func TestTwoLinesAreCompared(t *testing.T) {
	t.Parallel()
	r := twoLinesOnOneLoop(t)
	for route, want := range map[string]string{
		"GET comparison?a=finish&b=split":            `"both":3,"only_a":1,"only_b":0,"laps":1,"median_s":0.004,`,
		"GET comparison?a=split&b=finish":            `"id":"11","a_s":10.004,"b_s":10,"difference_s":-0.004}`,
		"GET comparison?a=finish&b=split&minutes=15": `"both":0,"only_a":0,`,
		"GET comparison.csv?a=finish&b=split":        ",11,,10.000000,10.004000,0.004000,finish,",
		"GET comparison.csv?a=split&b=finish":        ",11,b,,,,split,,,,,finish,",
	} {
		if got := r.must(http.StatusOK, route, ""); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s in it", route, got, want)
		}
	}
	for _, query := range []string{"", "a=finish&b=finish", "a=finish&b=pits", "a=finish&b=split&minutes=0", "a=finish&b=split&minutes=99999999999"} {
		r.must(http.StatusBadRequest, "GET comparison?"+query, "")
	}
}

func TestThePageComparesTwoLines(t *testing.T) {
	t.Parallel()
	page := openTab(t, twoLinesOnOneLoop(t).server.URL()+"#signal")
	page.click("main", "Compare lines")
	page.see("main", "Both lines 3 Only finish 1 Only split 0")
	page.see("main", "10.000 10.004 4.0 ms")
	evaluate[any](page, `((s) => { s.value = "15"; s.dispatchEvent(new Event("change", {bubbles: true})) })(document.querySelector("select[name=minutes]"))`)
	page.see("main", "No lap has been timed by both lines")
	page.await(`document.querySelector("main a[download]").href.endsWith("comparison.csv?a=finish&b=split&minutes=15")`)
}

package web

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/air/packet"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// clubDay is a station at an airfield with a winch launch and a tow.
type clubDay struct {
	*rig
	*airsim.Airfield
	positions chan event.Event
	flownS    int
}

var clubNoon = time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)

func newClubDay(t *testing.T) *clubDay {
	field := geo.Point{Lat: 47.9, Lon: 12.2}
	d := &clubDay{Airfield: airsim.NewAirfield(field, 2, 1), positions: make(chan event.Event)}
	options := decoder.Options{AirOptions: decoder.AirOptions{Position: &field, GeoidM: 47}}
	d.rig = newRig(t, lines.Line{Name: "sky", Events: relay(d.positions), Options: options})
	return d
}

func (d *clubDay) flyUntil(second int) {
	for ; d.flownS < second; d.flownS++ {
		for _, fix := range d.Fixes(d.flownS) {
			fix.Time = clubNoon.Unix() + int64(d.flownS)
			p := packet.DescribeFLARM(fix)
			p.Header = d.header(event.FLARM, fix.Address.String(), d.Now())
			p.Registration = "X-" + p.ID[2:]
			d.positions <- p
		}
	}
}

// fly has an aircraft climb away, and returns the ID of its flight.
func (r *rig) fly() (id string) {
	for second := range 10 {
		r.lines["split"] <- &event.Position{
			Header: r.header(event.FLARM, "DD0009", r.Now()), FixTime: clubNoon.Unix() + int64(second), Lat: 47.9 + float64(second)/4000, AltM: 10 * second,
		}
	}
	r.await("the flight", func() bool { return len(r.Airfield.Today().Flights) > 0 })
	return r.Airfield.Today().Flights[0].ID
}

func TestTheDutyPilotFindsAGliderAndDownloadsItsFlight(t *testing.T) {
	t.Parallel()
	d := newClubDay(t)
	d.flyUntil(170)
	tab := openTab(t, d.server.URL()+"#radar")
	search := func(text string) {
		tab.await(`((f) => (f?.focus(), f?.select(), f))(document.querySelector("input[type=search]"))`)
		tab.keys(text)
	}
	const sky, up, log = `[data-key="Aircraft"]`, `[data-key="Still airborne"]`, `[data-key="Log"]`
	tab.see(sky, "ABOVE SEA")
	search("x1002")
	tab.await(`document.querySelectorAll('` + sky + ` tbody tr').length === 1 && document.querySelector('.map .marked')?.dataset.key === "DD1002"`)

	evaluate[any](tab, `location.hash = "flights"; 0`)
	tab.see(up+" tbody", "X-1002")
	tab.click(up, "Crew")
	tab.fill("pilot", markup+kb.Enter)
	tab.awaitDialogClosed()
	tab.see(up+" tbody", markup)

	// The wrong aircraft is typed as landed.
	for _, f := range d.Station.Airfield.Today().Flights {
		d.must(http.StatusOK, "PUT flights/"+f.ID, fmt.Sprintf(`{"pilot": %q, "down": true}`, f.Pilot))
	}
	d.flyUntil(175)
	tab.see(up+" tbody", "typed as landed, but is still heard flying")

	d.flyUntil(d.Seconds)
	tab.await(`!document.querySelector('` + up + `')`)
	tab.see(log+" tbody", "Aerotow by X-2001 to 300 m")
	evaluate[any](tab, `URL.createObjectURL = (blob) => (blob.text().then((text) => window.saved = text), "#flights"); 0`)
	tab.click(log, "IGC file of X-1002")
	tab.await(fmt.Sprintf(`window.saved?.includes("HFGIDGLIDERID:X-1002") && saved.includes(%q) && saved.split("\nB").length > 300`, markup))
	tab.see(`[data-key="Range"]`, "Furthest")
}

func TestFlightsAsCSVAndWhatIsRefused(t *testing.T) {
	t.Parallel()
	d := newClubDay(t)
	d.flyUntil(d.Seconds)
	first := decode[struct{ Flights []flightlog.Flight }](t, d.must(http.StatusOK, "GET flights", "")).Flights[0]
	d.must(http.StatusOK, "PUT flights/"+first.ID, `{"pilot": "=1+1"}`)
	d.must(http.StatusOK, "GET flights.csv?date=2026-06-01&utc_offset=+2", "", "2026-06-01,X-1001,,,DD1001,'=1+1,,14:00:2", ",UTC+02:00,", ",aerotow,X-2001,300,landed,")
	d.must(http.StatusOK, "PUT flights/"+first.ID, `{"void": true}`)
	if csv := d.must(http.StatusOK, "GET flights.csv", ""); strings.Contains(csv, "X-1001") {
		t.Errorf("a flight that is struck out is in\n%s", csv)
	}
	d.must(http.StatusOK, "GET flights?date=2026-05-31", "", `"flights":[]`)
	d.must(http.StatusBadRequest, "GET flights?date=1.6.26", "", "write it like")
	d.must(http.StatusBadRequest, "GET flights.csv?utc_offset=NaN", "", "in hours")
	d.must(http.StatusBadRequest, "PUT flights/"+first.ID, `{"launch": "bungee"}`, "winch, aerotow or self")
	d.must(http.StatusConflict, "PUT flights/"+first.ID+"?revision=1", `{}`, "another device")
	d.must(http.StatusBadRequest, "POST flights", `{"pilot": "Pilot A"}`, "needs its registration")
	d.must(http.StatusNotFound, "GET flights/DD1001-1/flight.igc", "")
}

func TestAWishHoldsForAllThatSpectatorsRead(t *testing.T) {
	t.Parallel()
	d := newClubDay(t)
	d.start(`{"countdown_s": 0, "finish": ["sky"]}`)
	d.flyUntil(d.Seconds)
	for _, id := range []string{"DD2001", "DD1002"} {
		for lap := range 4 {
			d.positions <- &event.Passing{Header: d.header(event.FLARM, id, d.Now().Add(time.Duration(5+10*lap)*time.Second))}
		}
	}
	d.await("all passings", func() bool { return strings.Count(d.must(http.StatusOK, "GET records", ""), `"car":"DD`) >= 2 })
	routes := strings.Fields("sky flights flights.csv heard recent passings passings.csv passings.jsonl standings races/1 races/1/results.csv records")
	for _, route := range routes {
		d.must(http.StatusOK, "GET "+route, "", "2001")
	}
	d.Recorder.Owners.HearWish("DD2001")
	for _, route := range routes {
		body := d.must(http.StatusOK, "GET "+route, "", "DD1002")
		if strings.Contains(body, "DD2001") || strings.Contains(body, "X-2001") {
			t.Errorf("%s shows the tug: %.3000s", route, body)
		}
	}
}

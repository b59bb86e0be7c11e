package web

import (
	"net/http"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
)

func TestANewRaceKeepsTheConfiguredTimesAndStart(t *testing.T) {
	t.Parallel()
	st, err := station.Open(station.Config{Rules: race.Rules{
		CountdownS: 7, MinLapS: 8, GraceS: 95, RandomDelayS: 2, StaggerS: 3, FirstCrossing: race.OpensLap,
	}})
	r := &rig{Station: st, tb: t}
	r.check(err)
	t.Cleanup(func() { r.check(r.Close()) })
	r.serve("127.0.0.1:0")
	r.must(http.StatusOK, "POST races", `{"kind": "laps", "laps": 3}`,
		`"countdown_s":7`, `"min_lap_s":8`, `"grace_s":95`, `"random_delay_s":2`, `"stagger_s":3`, `"first_crossing":"opens_lap"`)
	r.must(http.StatusOK, "POST races", `{"grace_s": 20, "first_crossing": "ends_lap"}`, `"grace_s":20`, `"first_crossing":"ends_lap"`)
}

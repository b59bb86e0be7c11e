package packet

import (
	"math/rand/v2"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

func fleet(n int) []*flight {
	random := rand.New(rand.NewPCG(3, uint64(n)))
	flights := make([]*flight, n)
	for i := range flights {
		flights[i] = anyFlight(random)
	}
	return flights
}

func TestAWrongClockIsFoundAndNothingIsLost(t *testing.T) {
	for said, c := range map[string]struct {
		fast     float64
		aircraft int
	}{
		"18 s ahead":               {18, 40},
		"18 s behind":              {-18, 1},
		"8 s ahead":                {8, 3},
		"3600 s (1h0m0s) ahead":    {3600, 40},
		"3600 s (1h0m0s) behind":   {-3600, 1},
		"86400 s (24h0m0s) behind": {-86400, 2},
	} {
		t.Run(said, func(t *testing.T) {
			a := newAir(t, traffic.Config{Site: &site})
			a.fast, a.start = c.fast, epoch+11
			a.fly(0, 10, fleet(c.aircraft)...)
			a.wantPositions(10 * c.aircraft)
			a.wantNotices("is " + said)
			a.wantRemark(said)
		})
	}
}

func TestAWrongClockIsFoundInACaptureWithinOneEpoch(t *testing.T) {
	a := newAir(t, traffic.Config{Site: &site})
	a.fast = 18
	a.fly(0, 3, fleet(3)...)
	a.Flush()
	a.wantPositions(9)
	a.wantNotices("18 s ahead")
}

func TestAWrongClockIsFoundByVersion6(t *testing.T) {
	a, g := newAir(t, traffic.Config{Site: &site}), glider(1)
	a.fast, g.Version = -3600, 6
	a.fly(0, 200, g)
	a.wantPositions(200)
	a.wantNotices("give or take a minute, behind")
}

func TestAClockBeyondTheSearchYieldsOnlyAWarning(t *testing.T) {
	a := newAir(t, traffic.Config{Site: &site})
	a.fast = -30 * 86400
	a.fly(0, 25, fleet(20)...)
	a.wantNotices("do not decrypt")
	a.Flush()
	a.wantPositions(0)
}

func TestADriftingClockIsFollowed(t *testing.T) {
	a, flights := newAir(t, traffic.Config{Site: &site}), fleet(2)
	for second := range int64(80) {
		a.fast = min(float64(second)/10, 5)
		a.fly(second, second+1, flights...)
	}
	a.wantPositions(160)
	a.wantNotices("s ahead")
}

func TestOneSenderWithAWrongClockIsLeftOut(t *testing.T) {
	a, wrong := newAir(t, traffic.Config{Site: &site}), glider(9)
	wrong.lie = func(f *flarm.Fix) { f.Time += 18 }
	a.fly(0, 20, glider(1), wrong)
	a.Flush()
	a.wantPositions(20)
	a.wantNotices()
	if id := only[*event.Position](a)[0].ID; id != "000001" {
		t.Errorf("%s was shown", id)
	}
}

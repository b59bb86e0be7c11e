package export

import (
	"bufio"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

//go:embed meeting.html
var meetingHTML string

var meetingPage = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("meeting").Funcs(template.FuncMap{
		"rankings": rankingsOf, "time": lapTime, "run": runInWords, "marks": marks, "estimated": estimated,
		"result": decidingRun, "points": pointsInWords, "fastest": fastest, "champion": isAce, "wins": winsInWords,
		"plusOne": func(i int) int { return i + 1 },
	}).Parse(meetingHTML))
})

// WritePage writes the whole meeting as one HTML file, which has no script and fetches nothing.
func (m Meeting) WritePage(w io.Writer) error {
	buffer := bufio.NewWriter(w)
	return cmp.Or(meetingPage().Execute(buffer, m), buffer.Flush())
}

// Result returns a race's standings, for the page.
func (m Meeting) Result(r meeting.Race) (race.Standings, error) { return m.Standings(r.Race) }

// Day returns the date of the first race, or failing that the meeting's own, in the station's time zone.
func (m Meeting) Day() (string, error) {
	day := m.Created
	if races := m.FinishedRaces(); len(races) > 0 {
		first, err := m.Result(races[0])
		if err != nil {
			return "", err
		}
		day = first.Start
	}
	return day.Local().Format("2 January 2006"), nil
}

// HasPoints reports whether points decide the ranking.
func (r ranking) HasPoints() bool {
	return len(r.Runs) > 0 && slices.ContainsFunc(r.Rows, func(p meeting.Placing) bool { return p.Points != nil })
}

// lapTime writes seconds as 9.876 or 1:02.345.
func lapTime(s float64) string {
	millis := int64(math.Round(s * 1000))
	switch {
	case millis <= 0:
		return "–"
	case millis < 60_000:
		return fmt.Sprintf("%d.%03d", millis/1000, millis%1000)
	}
	return fmt.Sprintf("%d:%02d.%03d", millis/60_000, millis/1000%60, millis%1000)
}

func runInWords(s meeting.Score) string {
	switch {
	case s.Disqualified:
		return "Disqualified"
	case s.BestS > 0:
		return lapTime(s.BestS)
	case s.Laps > 0:
		return fmt.Sprintf("%d/%s", s.Laps, lapTime(s.TotalS))
	case s.Race != 0:
		return "No laps"
	}
	return "–"
}

func pointsInWords(points int) string {
	if points == 1 {
		return "1 point"
	}
	return integer(points) + " points"
}

// isAce reports whether a pilot leads chase the ace by wins, whatever the points.
func isAce(p meeting.Placing) bool { return p.Position == 1 && p.Wins > 0 }

func winsInWords(p meeting.Placing) string {
	if p.Wins == 1 {
		return "1 win"
	}
	return integer(p.Wins) + " wins"
}

// marks returns what sets a car's result apart.
func marks(r race.Row) string {
	var words []string
	for _, mark := range []struct {
		applies bool
		words   string
	}{
		{r.Disqualified, "disqualified"},
		{r.DidNotStart && !r.Disqualified, "did not start"},
		{r.PenaltyS != 0, fmt.Sprintf("%+g s", r.PenaltyS)},
		{r.PenaltyLaps != 0, fmt.Sprintf("laps %+d", -r.PenaltyLaps)},
	} {
		if mark.applies {
			words = append(words, mark.words)
		}
	}
	return strings.Join(words, ", ")
}

func estimated(lap race.Lap) bool { return lap.Added || lap.Estimated }

// fastest returns a race's best lap, or zero.
func fastest(s race.Standings) (bestS float64) {
	for _, r := range s.Rows {
		if r.BestS > 0 && !r.Disqualified && (bestS == 0 || r.BestS < bestS) {
			bestS = r.BestS
		}
	}
	return bestS
}

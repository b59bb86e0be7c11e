package export

import (
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

func wantIn(t *testing.T, file *strings.Builder, err error, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if err != nil || !strings.Contains(file.String(), want) {
			t.Errorf("%q is not in the file (%v):\n%s", want, err, file)
		}
	}
}

func TestAMeetingsFilesExplainItsPoints(t *testing.T) {
	rounds := []meeting.Score{{Race: 1, Laps: 20, TotalS: 301, Place: 1, Points: new(0), Counted: true}, {Race: 2, Laps: 19, TotalS: 305, Place: 2, Points: new(2)}}
	m := Meeting{Report: &meeting.Report{Name: "Day", Classes: []meeting.ClassReport{{
		Name: "Open", Format: meeting.Format{Rounds: 2}, Finished: true,
		Qualifying: []meeting.Placing{{Position: 1, Name: "Red", Entry: 7, Points: new(0), Scores: rounds}},
		Overall:    []meeting.Placing{{Position: 1, Name: "Red", Points: new(9), Wins: 2}, {Position: 2, Name: "Blue", Points: new(8), Wins: 1}},
	}}}}
	file := new(strings.Builder)
	wantIn(t, file, m.WriteResults(file), "Day,Open,round,Round 1,false,1,Red,7,0,20,301", "Day,Open,round,Round 2,false,2,Red,7,2,19,305", ",dropped,")
	wantIn(t, file, m.WritePage(file), ">2 wins<", ">8 points<")
}

func TestAChampionshipAsCSV(t *testing.T) {
	c := meeting.Table{Championship: meeting.Championship{Name: "Series"}, Days: []meeting.Summary{{Name: "May"}, {Name: "June"}},
		Classes: []meeting.ClassTable{{Name: "Open", Rows: []meeting.TableRow{
			{Position: 1, Name: "=Red", Points: 21, Days: []meeting.DayScore{{Place: 1, Points: 20, Bonus: 1}, {Dropped: true}}},
		}}}}
	file := new(strings.Builder)
	wantIn(t, file, Championship(file, c), "Series,Open,1,'=Red,21,May,1,20,1,false,false", "Series,Open,1,'=Red,21,June,,0,0,true,false")
}

package store

import (
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

func TestOnlyNamesOfFormat1JoinTheCarsOfAnEarlierRace(t *testing.T) {
	for format, wantRows := range map[int]int{1: 1, 2: 2} {
		path := tempPath(t)
		s := must(Open(path))
		s.Append(ClockReading{}, []Record{passing(finish, 0, "7", 10), passing(finish, 0, "8", 20)})
		heat := s.saveRace(race.Setup{Start: finish.At(0), Stop: finish.At(30), Rules: race.Rules{Kind: race.Timed, DurationS: 60}})
		s.name(2, roster.Driver{Transponder: "7", Name: "Red buggy"}, roster.Driver{Transponder: "8", Name: "Red buggy"})
		if format == 1 {
			must(s.file.writer.Exec(`UPDATE names SET format = 1`))
		}
		s.name(2, roster.Driver{Transponder: "7", Name: "Borrower"})
		must(0, s.Close())
		rows := must(openAt(t, path).replay(heat)).Standings(heat.Stop).Rows
		if len(rows) != wantRows || rows[0].Driver != "Red buggy" {
			t.Errorf("with names of format %d the rows are %+v", format, rows)
		}
	}
}

package meeting

import (
	"fmt"
	"testing"
)

func TestChampionship(t *testing.T) {
	var reports []*Report
	for _, result := range []string{"A, B, C, D 0/0", "B, C, A, D 0/0", "C, B, D, A", "A, B, C, D"} {
		d := newDay(t, Format{HeatSize: 4, Rounds: 1}, "A", "B", "C", "D")
		if len(reports) < 3 { // the last has yet to run
			d.run(result)
		}
		if len(reports) == 2 {
			d.change(Change{Action: "disqualify", Entry: d.id("A")})
			d.change(Change{Action: "rename", Entry: d.id("B"), Name: "B, who has married"})
		}
		reports = append(reports, d.report())
	}
	for want, c := range map[string]Championship{
		"[1 B 22 2 C 19 3 A 13 4 D 3] ": {},
		"[1 B 16 2 C 16 3 A 13 4 D 3] Level with C on points. Ahead on the number of 2nd places: 2 against 1.":         {Counted: 2},
		"[1 B 16 2 C 16 3 A 10 4 D 3] Level with C on points. Ahead on the total with nothing dropped: 22 against 19.": {Counted: 2, Ties: ByAllScore, KeepDisqualified: true},
		"[1 B 13 2 C 13 3 A 13 4 D 3] Level with C on points. Ahead on the number of 2nd places: 2 against 1.":         {Counted: 1, WinBonus: 2, TopQualifierBonus: 1},
	} {
		c.Name, c.Points = "Series", []int{10, 6, 3, 1}
		rows := must(c.Tidied()).Table(reports).Classes[0].Rows
		var table []any
		for _, row := range rows {
			table = append(table, row.Position, row.Name, row.Points)
		}
		same(t, fmt.Sprintf("%+v", c), fmt.Sprint(table, " ", rows[0].TieBreak), want)
	}
}

package export

import (
	"io"

	"github.com/lapwing-timing/lapwing/internal/race/club"
)

// Members writes a roster that imports again, with a row for each transponder in each class.
// It leaves out those who are anonymous.
func Members(w io.Writer, members []*club.Member) error {
	var rows [][]string
	var texts []string
	for _, m := range members {
		if m.Anonymous {
			continue
		}
		cars := m.Cars
		if len(cars) == 0 {
			cars = []club.Car{{}}
		}
		for _, car := range cars {
			transponders := car.Transponders
			if len(transponders) == 0 {
				transponders = []string{""}
			}
			for _, t := range transponders {
				rows = append(rows, []string{text(m.Name), text(car.Class), t, text(m.Spoken)})
			}
			texts = append(texts, m.Name, car.Class, m.Spoken)
		}
	}
	table := newTable(w, texts, "Name", "Class", "Transponder", "Spoken")
	for _, row := range rows {
		table.row(row...)
	}
	return table.close()
}

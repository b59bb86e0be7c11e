package cup

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/geo"
)

// headerWithin is how many rows from the top the header is looked for, since a title may stand above it.
const headerWithin = 10

var (
	// Degrees and decimal minutes run together, as in 3356.767S.
	anglePattern  = regexp.MustCompile(`^(\d{1,3})(\d\d(?:[.,]\d*)?) ?([NSEW])$`)
	afterLatitude = regexp.MustCompile(`\d{3}[.,]\d+[NSns]"? *([,;\t])`)
)

// waypoints finds a waypoint's rows by its name.
type waypoints struct {
	byName map[string][]row
	// The columns of a name, a latitude and a longitude.
	name, lat, lon int
}

func indexWaypoints(rows []row) waypoints {
	w := waypoints{byName: map[string][]row{}, name: 0, lat: 3, lon: 4}
	for i, r := range rows[:min(len(rows), headerWithin)] {
		column := func(titles ...string) int {
			return slices.IndexFunc(r.cells(), func(cell string) bool { return slices.Contains(titles, strings.ToLower(cell)) })
		}
		if name, lat, lon := column("name", "title"), column("lat", "latitude"), column("lon", "longitude"); min(name, lat, lon) >= 0 {
			w.name, w.lat, w.lon, rows = name, lat, lon, rows[i+1:]
			break
		}
	}
	for _, r := range rows {
		name := strings.ToLower(cell(r.cells(), w.name))
		w.byName[name] = append(w.byName[name], r)
	}
	return w
}

func cell(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

// find returns a name's rows. Case counts only where it tells two waypoints apart.
func (w waypoints) find(name string) []row {
	rows := w.byName[strings.ToLower(name)]
	exact := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return cell(r.cells(), w.name) != name })
	if len(exact) > 0 {
		return exact
	}
	return rows
}

// place reads the position among a waypoint's cells.
func (w waypoints) place(cells []string) (p geo.Point, err error) {
	if p.Lat, err = angle(cell(cells, w.lat), "N", "S", 90); err != nil {
		return p, fmt.Errorf("%w is no latitude: write degrees and minutes, like 4956.150N", err)
	}
	if p.Lon, err = angle(cell(cells, w.lon), "E", "W", 180); err != nil {
		return p, fmt.Errorf("%w is no longitude: write degrees and minutes, like 01130.367E", err)
	}
	return p, nil
}

// angle returns degrees. Its error is the text, in quotation marks.
func angle(text, positive, negative string, most float64) (float64, error) {
	if parts := anglePattern.FindStringSubmatch(strings.ToUpper(text)); parts != nil && (parts[3] == positive || parts[3] == negative) {
		degrees, _ := strconv.ParseFloat(parts[1], 64) // the pattern lets only numbers through
		minutes, _ := number(parts[2])
		// Some programs round 59.9996 up to 60.000.
		if degrees += minutes / 60; minutes <= 60 && degrees <= most {
			if parts[3] == negative {
				degrees = -degrees
			}
			return degrees, nil
		}
	}
	return 0, fmt.Errorf("%.20q", text)
}

package cup

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
)

// builder makes a task of its rows.
type builder struct {
	task.Task
	waypoints waypoints
	areaSign  string // the option that marks an area task
	warnings  []string
}

func (b *builder) warnf(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	if !slices.Contains(b.warnings, warning) {
		b.warnings = append(b.warnings, warning)
	}
}

// build takes a task's own row, and those that follow it.
func (b *builder) build(rows []row) error {
	// Zones are numbered from the start, and points that are given in place from the take-off.
	numbered := map[string]map[int]row{"obszone": {}, "point": {}}
	for _, r := range rows[1:] {
		switch keyword := r.keyword(); keyword {
		case "options":
			if err := b.readOptions(r.settings()); err != nil {
				return r.errorf("%w", err)
			}
		case "starts":
			return r.errorf("this task has several starts to choose from, which Lapwing cannot score: save it with one start")
		default:
			n, err := strconv.ParseUint(r.settings()[keyword], 10, 8)
			if err != nil {
				return r.errorf("%.20q needs the number of a point", r.cells()[0])
			}
			numbered[keyword][int(n)] = r
		}
	}
	cells, zones := rows[0].cells(), numbered["obszone"]
	if len(rows[0].text) >= maxRowBytes-1 || slices.ContainsFunc(cells, isTooLong) {
		return rows[0].errorf("a task's name, or a point's, can have at most %d letters", maxNameLetters)
	}
	b.Name = cells[0]
	names := racedNames(cells, zones)
	for i, name := range names {
		p, err := b.point(rows[0], name, numbered["point"][i+1])
		if err != nil {
			return err
		}
		if p.Zone, err = b.zone(zones[i], p.Name, i, len(names)); err != nil {
			return zones[i].errorf("%w", err)
		}
		b.addPoint(p, i == len(names)-1)
		delete(zones, i)
	}
	if len(zones) > 0 && len(names) >= 2 {
		b.warnf("The task has more zones than points. Check that its row names a take-off before the start, and a landing after the finish.")
	}
	return nil
}

func isTooLong(name string) bool { return utf8.RuneCountInString(name) > maxNameLetters }

// addPoint makes one point of two in the same place, since the leg between them has
// no direction. Programs write that when the take-off is also the start, or the finish also the landing.
func (b *builder) addPoint(p task.Point, isFinish bool) {
	last := len(b.Points) - 1
	if last < 0 || b.Points[last].Point != p.Point {
		b.Points = append(b.Points, p)
		return
	}
	kept := "first"
	if isFinish {
		b.Points[last], kept = p, "second"
	}
	b.warnf("%s follows %s in the very same place. They count as one point, with the zone of the %s.", p.Name, b.Points[last].Name, kept)
}

// racedNames drops the name, the take-off and the landing from a task's row. The zones show
// when one of those is missing: a spreadsheet drops an empty landing, and some programs write neither.
func racedNames(cells []string, zones map[int]row) []string {
	isPlace := func(name string) bool { return name != "" && name != "???" }
	all := cells[1:]
	if len(all) < 2 {
		return nil
	}
	_, lastHasZone := zones[len(all)-1]
	if lastHasZone && len(zones) == len(all) && isPlace(all[0]) && isPlace(all[len(all)-1]) {
		return all
	}
	names := all[1:]
	last := len(names) - 1
	_, lastHasZone = zones[last]
	if lastHasZone && isPlace(names[last]) && (last == 0 || names[last] != names[last-1]) {
		return names
	}
	return names[:last]
}

// point finds a point that a task's row names, unless another row gives it in place.
func (b *builder) point(named row, name string, inPlace row) (p task.Point, err error) {
	if inPlace.line > 0 {
		cells := inPlace.cells()[1:]
		if p.Point, err = b.waypoints.place(cells); err != nil {
			return p, inPlace.errorf("%w", err)
		}
		p.Name = fmt.Sprintf("%.*s", maxNameLetters, cmp.Or(cell(cells, b.waypoints.name), name))
		return p, nil
	}
	rows := b.waypoints.find(name)
	if len(rows) == 0 || name == "" {
		return p, named.errorf("the task names %.40q, which is not among the file's waypoints", name)
	}
	p.Name = name
	if p.Point, err = b.waypoints.place(rows[0].cells()); err != nil {
		return p, rows[0].errorf("%w", err)
	}
	if other := b.elsewhere(rows[1:], p.Point); other > 0 {
		b.warnf("Lines %d and %d give %s in different places. The first is taken.", rows[0].line, other, name)
	}
	return p, nil
}

// elsewhere returns the line of the first waypoint that is not at a place, or zero.
func (b *builder) elsewhere(rows []row, place geo.Point) int {
	for _, r := range rows {
		if other, err := b.waypoints.place(r.cells()); err == nil && other != place {
			return r.line
		}
	}
	return 0
}

func (b *builder) readOptions(options map[string]string) (err error) {
	if opens, given := options["nostart"]; given {
		if b.Opens, err = timeOfDay(opens); err != nil {
			return fmt.Errorf("NoStart: %w", err)
		}
	}
	// WpDis says whether the distance is between the points. Where it is given, it counts for more than TaskTime.
	length, distance := options["tasktime"], options["wpdis"]
	hasLength := strings.Trim(length, "0:") != ""
	switch {
	case distance == "" && hasLength:
		b.Area, b.areaSign = true, fmt.Sprintf("TaskTime=%.20s", length)
	case distance != "" && !isTrue(distance):
		b.Area, b.areaSign = true, "WpDis=False"
	case hasLength:
		b.warnf("The task has a TaskTime, but also WpDis=True, so it is scored as a race.")
	}
	if isTrue(options["randomorder"]) {
		b.warnf("The file lets the turn points be flown in any order (RandomOrder=True). Lapwing counts them only in the order given.")
	}
	return nil
}

// zone reads the zone of point i of count. What its row leaves out, or all if it has none, is as usual for that point.
func (b *builder) zone(r row, name string, i, count int) (task.Zone, error) {
	z, usual := task.Zone{Facing: task.Symmetric, RadiusM: 500, HalfAngleDeg: 180}, "a cylinder of 500 m"
	switch i {
	case 0:
		z.Facing, z.RadiusM, z.Line, usual = task.ToNext, 5000, true, "a line of 10 km"
	case count - 1:
		z.Facing, z.RadiusM, usual = task.ToPrevious, 1000, "a ring of 1 km"
	}
	if r.line == 0 {
		b.warnf("The file gives no zone for %s, so it is %s.", name, usual)
		return z, nil
	}
	settings := r.settings()
	if settings["r1"] == "" {
		b.warnf("Line %d gives no radius R1 for %s, so it is %.0f m.", r.line, name, z.RadiusM)
	}
	z.Line, z.Reduce, z.Move = isTrue(settings["line"]), isTrue(settings["reduce"]), isTrue(settings["move"])
	style, ceilingM := float64(z.Facing), 0.0
	for _, value := range []struct {
		key  string
		read func(string) (float64, error)
		to   *float64
	}{
		{"Style", number, &style}, {"A12", number, &z.BearingDeg}, {"MaxAlt", length, &ceilingM},
		{"R1", length, &z.RadiusM}, {"A1", number, &z.HalfAngleDeg}, {"R2", length, &z.InnerRadiusM}, {"A2", number, &z.InnerHalfAngleDeg},
	} {
		if text, given := settings[strings.ToLower(value.key)]; given {
			var err error
			if *value.to, err = value.read(text); err != nil {
				return z, fmt.Errorf("%s: %w", value.key, err)
			}
		}
	}
	if z.Facing = task.Facing(min(max(style, -1), 99)); i == 0 {
		b.MaxStartHeightM = ceilingM
	}
	if err := z.Check(); err != nil {
		return z, fmt.Errorf("the zone of %s: %w", name, err)
	}
	return z, nil
}

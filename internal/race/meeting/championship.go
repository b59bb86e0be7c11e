package meeting

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Limits on a championship.
const (
	maxMeetings = 100
	maxPoints   = 100_000
)

// What parts equal totals in a championship, before the better places do.
const (
	ByPlaces   = "places"    // nothing: most wins, then most seconds, and so on
	ByAllScore = "all_score" // the total with nothing dropped
)

// Championship says how a series of meetings is scored. Its JSON is how it is stored.
type Championship struct {
	ID       int64   `json:"id"`
	Name     string  `json:"name"`
	Meetings []int64 `json:"meetings"`
	// Points holds the points of the day's 1st, 2nd and so on. Later places score none.
	Points []int `json:"points"`
	// Counted is how many of a driver's meetings count. Zero means all.
	Counted int `json:"counted"`
	// The bonuses are never dropped.
	TopQualifierBonus int    `json:"top_qualifier_bonus"`
	WinBonus          int    `json:"win_bonus"`
	Ties              string `json:"ties"`
	// KeepDisqualified forbids dropping a meeting from which the driver was disqualified.
	KeepDisqualified bool `json:"keep_disqualified"`
}

// Tidied returns the championship with its defaults, or says what is wrong with it.
func (c Championship) Tidied() (_ Championship, err error) {
	if c.Name, err = checkName("championship", c.Name); err != nil {
		return c, err
	}
	c.Meetings, c.Ties = append([]int64{}, c.Meetings...), cmp.Or(c.Ties, ByPlaces)
	switch {
	case len(c.Points) == 0 || len(c.Points) > maxEntries:
		return c, fmt.Errorf("a championship needs the points of 1 to %d places, the winner's first", maxEntries)
	case !slices.IsSortedFunc(c.Points, func(a, b int) int { return cmp.Compare(b, a) }):
		return c, errors.New("no place can score more points than the one before it")
	case len(slices.Compact(slices.Sorted(slices.Values(c.Meetings)))) < len(c.Meetings):
		return c, errors.New("a meeting is in the championship twice")
	}
	return c, cmp.Or(
		within("the number of meetings", len(c.Meetings), 0, maxMeetings),
		within("the number of meetings that count", c.Counted, 0, maxMeetings),
		within("the winner's score", c.Points[0], 0, maxPoints),
		within("the last score", c.Points[len(c.Points)-1], 0, maxPoints),
		within("the top qualifier's bonus", c.TopQualifierBonus, 0, maxPoints),
		within("the bonus for a win", c.WinBonus, 0, maxPoints),
		choice{"ties", &c.Ties, []string{ByPlaces, ByAllScore}}.check(),
	)
}

// Table is a championship as it stands.
type Table struct {
	Championship
	// Days describes its meetings, in order.
	Days    []Summary    `json:"days"`
	Classes []ClassTable `json:"classes"`
}

// Summary names a meeting.
type Summary struct {
	ID      int64     `json:"id"`
	Name    string    `json:"name"`
	Created time.Time `json:"created"`
	Entries int       `json:"entries"`
}

// Summary returns what a list of meetings shows of this one.
func (m *Meeting) Summary() Summary { return Summary{m.ID, m.Name, m.Created, len(m.Entries)} }

// ClassTable is the championship of one class.
type ClassTable struct {
	Name string     `json:"name"`
	Rows []TableRow `json:"rows"`
}

// TableRow is one driver's championship. Drivers whom nothing parts share a position.
type TableRow struct {
	Position int    `json:"position"`
	Member   int64  `json:"member,omitzero"`
	Name     string `json:"name"`
	Points   int    `json:"points"`
	// Days holds a score for each meeting.
	Days     []DayScore `json:"days"`
	TieBreak string     `json:"tie_break,omitempty"`
}

// DayScore is what a driver took from one meeting.
type DayScore struct {
	// Place is zero for a driver who was absent, or while the class has races to run.
	Place        int  `json:"place,omitzero"`
	Points       int  `json:"points"`
	Bonus        int  `json:"bonus,omitzero"`
	Dropped      bool `json:"dropped,omitzero"`
	Disqualified bool `json:"disqualified,omitzero"`
}

// Table scores the reports of the championship's meetings, which must be in its
// order. Drivers are known as members, and classes by name. A class scores once it has
// finished, and a driver without a lap that counts was absent.
func (c Championship) Table(reports []*Report) Table {
	t := Table{Championship: c, Days: []Summary{}, Classes: []ClassTable{}}
	type driver struct {
		class  string
		member int64
	}
	classes, rows := map[string]int{}, map[driver]int{}
	for day, report := range reports {
		summary := Summary{ID: report.ID, Name: report.Name, Created: report.Created}
		for i := range report.Classes {
			class := &report.Classes[i]
			if summary.Entries += len(class.Entries); !class.Finished {
				continue
			}
			table := find(&t.Classes, classes, roster.NameKey(class.Name), ClassTable{Name: class.Name, Rows: []TableRow{}})
			for _, p := range class.Overall {
				score, present := c.score(class, p)
				if !present {
					continue
				}
				key := driver{roster.NameKey(class.Name), class.memberOf(p.Entry)}
				row := find(&table.Rows, rows, key, TableRow{Member: key.member, Name: p.Name, Days: make([]DayScore, len(reports))})
				// Two members who were merged may both have a place. The better one counts.
				if row.Days[day] == (DayScore{}) {
					row.Days[day] = score
				}
			}
		}
		t.Days = append(t.Days, summary)
	}
	for _, class := range t.Classes {
		c.rank(class.Rows)
	}
	return t
}

// find returns the item with a key, which is added as fresh if there is none.
func find[K comparable, T any](items *[]T, index map[K]int, key K, fresh T) *T {
	if _, ok := index[key]; !ok {
		index[key], *items = len(*items), append(*items, fresh)
	}
	return &(*items)[index[key]]
}

// score returns what a place of the day is worth, and false for an absent driver.
func (c Championship) score(class *ClassReport, p Placing) (DayScore, bool) {
	if p.Status == disqualified {
		return DayScore{Disqualified: true}, true
	}
	if p.NoResult {
		return DayScore{}, false
	}
	s := DayScore{Place: p.Position}
	if p.Position <= len(c.Points) {
		s.Points = c.Points[p.Position-1]
	}
	if p.Position == 1 && p.hasLaps() { // a final that was not run has no winner
		s.Bonus += c.WinBonus
	}
	top := &class.Qualifying[0]
	if top.Entry == p.Entry && top.hasRaced() {
		s.Bonus += c.TopQualifierBonus
	}
	return s, true
}

// total drops a row's worst scores, and adds up the rest.
func (c Championship) total(row *TableRow) {
	order := make([]*DayScore, len(row.Days))
	for i := range order {
		order[i] = &row.Days[i]
	}
	worth := func(s *DayScore) int {
		if s.Disqualified && c.KeepDisqualified {
			return maxPoints + 1
		}
		return s.Points
	}
	slices.SortStableFunc(order, func(a, b *DayScore) int { return worth(b) - worth(a) })
	for i, s := range order {
		if s.Dropped = c.Counted > 0 && i >= c.Counted; !s.Dropped {
			row.Points += s.Points
		}
		row.Points += s.Bonus
	}
}

func (c Championship) rank(rows []TableRow) {
	worst := 0
	for i := range rows {
		c.total(&rows[i])
		for _, s := range rows[i].Days {
			worst = max(worst, s.Place)
		}
	}
	criteria := []criterion[TableRow]{most("points", func(row *TableRow) int { return row.Points })}
	if c.Ties == ByAllScore {
		criteria = append(criteria, most("the total with nothing dropped", func(row *TableRow) (sum int) {
			for _, s := range row.Days {
				sum += s.Points + s.Bonus
			}
			return sum
		}))
	}
	for place := 1; place <= worst; place++ {
		criteria = append(criteria, most(fmt.Sprintf("the number of %s places", ordinal(place)), func(row *TableRow) int {
			return len(keep(row.Days, func(s DayScore) bool { return s.Place == place }))
		}))
	}
	sortBy(rows, criteria)
	for i := range rows {
		if rows[i].Position = i + 1; i == 0 {
			continue
		}
		above := &rows[i-1]
		if above.TieBreak = tieBreak(above, &rows[i], rows[i].Name, criteria); above.TieBreak == "" && above.Points == rows[i].Points {
			rows[i].Position = above.Position
			above.TieBreak = fmt.Sprintf("Level with %s on points and on every place. They share the position.", rows[i].Name)
		}
	}
}

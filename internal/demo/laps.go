package demo

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
)

// printLaps prints each lap of the current race as it comes, until ctx ends.
func printLaps(ctx context.Context, out io.Writer, st *station.Station) error {
	var printer lapPrinter
	for {
		changed := st.Status.Changed()
		standings, err := st.Control.Snapshot().Standings(ctx, 0)
		if err != nil {
			return err
		}
		if news := printer.news(standings); len(news) > 0 {
			if _, err := out.Write(news); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-changed:
		}
	}
}

// lapPrinter remembers what it has printed of a race.
type lapPrinter struct {
	race    int64
	printed map[int64]bool // by the lap's Ref
}

// news returns the lines for the laps that have not been printed.
func (p *lapPrinter) news(standings race.Standings) (text []byte) {
	const layout = "%8v  %-16s %4v %8v %4v\n"
	if standings.ID != p.race && standings.State != race.Ready {
		p.race, p.printed = standings.ID, map[int64]bool{}
		text = fmt.Appendf(text, "\n%s\n"+layout, standings.Rules.Name, "AT", "DRIVER", "LAP", "TIME", "POS")
	}
	type entry struct {
		race.Lap
		row *race.Row
	}
	var fresh []entry
	for i, row := range standings.Rows {
		for _, lap := range row.Laps {
			if !p.printed[lap.Ref] {
				p.printed[lap.Ref] = true
				fresh = append(fresh, entry{lap, &standings.Rows[i]})
			}
		}
	}
	slices.SortFunc(fresh, func(a, b entry) int { return cmp.Compare(a.AtS, b.AtS) })
	for _, e := range fresh {
		text = fmt.Appendf(text, layout,
			fmt.Sprintf("%.3f", e.AtS), cmp.Or(e.row.Driver, e.row.Car), e.Number, fmt.Sprintf("%.3f", e.TimeS), e.row.Position)
	}
	return text
}

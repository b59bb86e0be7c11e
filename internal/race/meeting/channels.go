package meeting

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// channelMHz holds the video channels of the Raceband and of the F band.
var channelMHz = map[string]int{
	"R1": 5658, "R2": 5695, "R3": 5732, "R4": 5769, "R5": 5806, "R6": 5843, "R7": 5880, "R8": 5917,
	"F1": 5740, "F2": 5760, "F3": 5780, "F4": 5800, "F5": 5820, "F6": 5840, "F7": 5860, "F8": 5880,
}

// checkChannels refuses channels that are unknown, or that two pilots would have to share.
func (f Format) checkChannels() error {
	inUse := map[int]string{}
	for _, channel := range f.Channels {
		mhz := channelMHz[channel]
		switch {
		case mhz == 0:
			return fmt.Errorf("the video channel %.40q is none of R1 to R8 and F1 to F8", channel)
		case inUse[mhz] != "":
			return fmt.Errorf("the video channels %s and %s are both on %d MHz", inUse[mhz], channel, mhz)
		}
		inUse[mhz] = channel
	}
	largest := f.FinalSize
	if f.Bracket != nil {
		largest = 0
		for _, seats := range f.Bracket.Races {
			largest = max(largest, len(seats))
		}
	}
	if f.Rounds > 0 {
		largest = max(largest, f.HeatSize)
	}
	if len(f.Channels) > 0 && len(f.Channels) < largest {
		return fmt.Errorf("a race has up to %d pilots, so %d video channels are too few", largest, len(f.Channels))
	}
	return nil
}

// assignChannels gives each seat a video channel. A race that has started keeps those that it had.
// In the others, a pilot changes channel only if another in that race had the same one.
func (c *classDay) assignChannels() {
	if len(c.Format.Channels) == 0 {
		return
	}
	races := make([]*Race, len(c.races))
	for i := range races {
		races[i] = &c.races[i]
	}
	slices.SortStableFunc(races, func(a, b *Race) int {
		return cmp.Or(cmp.Compare(cmp.Or(a.Race, math.MaxInt64), cmp.Or(b.Race, math.MaxInt64)), slices.Compare(a.order[:], b.order[:]))
	})
	last := map[int64]string{}
	for _, r := range races {
		// A forecast gets none, or pilots would tune to a channel that then changes.
		if r.State == Cancelled || r.State == Waiting {
			continue
		}
		if !r.started() {
			shareOut(c.Format.Channels, r.Grid, last)
		}
		for _, seat := range r.Grid {
			last[seat.Entry] = seat.Channel
		}
	}
	for _, r := range races {
		if r.toRun() && r.State != Waiting && len(r.Grid) > len(c.Format.Channels) {
			c.warnings = append(c.warnings, Warning{Text: fmt.Sprintf("%s has more pilots than video channels. Move one to another race.", r.Name)})
		}
	}
}

// shareOut lets pilots keep their last channel, the front of the grid first, and gives the rest what is free.
func shareOut(channels []string, grid []Seat, last map[int64]string) {
	free := channels
	for i, seat := range grid {
		if slices.Contains(free, last[seat.Entry]) {
			grid[i].Channel = last[seat.Entry]
			free = without(free, grid[i].Channel)
		}
	}
	for i := range grid {
		if grid[i].Channel == "" && len(free) > 0 {
			grid[i].Channel, free = free[0], free[1:]
		}
	}
}

package compare

import (
	"cmp"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

const (
	// MaxOffset is how far the two lines' clocks may be apart. Two crystals part by a few seconds in a day.
	MaxOffset = 10 * time.Second
	// maxDisagreement is how far two lines may disagree on a crossing, beyond the offset of
	// their clocks. It is far above their errors, and well below a lap.
	maxDisagreement = time.Second
	// neighbours is how many pairs on each side give the clocks' offset at a pair.
	// More resist chance pairs better, and fewer follow a decoder's restart sooner.
	neighbours = 10
)

// match pairs the passings of each car. Every passing ends up in exactly one crossing.
func match(a, b map[string][]*event.Passing) (crossings []Crossing) {
	candidates := mutuallyNearest(a, b)
	paired := map[*event.Passing]bool{}
	for i, c := range candidates {
		around := candidates[max(0, i-neighbours):min(len(candidates), i+neighbours+1)]
		if (c.offset() - medianOffset(around)).Abs() <= maxDisagreement {
			crossings = append(crossings, c)
			paired[c.A], paired[c.B] = true, true
		}
	}
	for _, p := range unpaired(a, paired) {
		crossings = append(crossings, Crossing{A: p})
	}
	for _, p := range unpaired(b, paired) {
		crossings = append(crossings, Crossing{B: p})
	}
	return crossings
}

// mutuallyNearest returns the pairs in which each passing is the other's nearest, in the order of time.
func mutuallyNearest(a, b map[string][]*event.Passing) (pairs []Crossing) {
	for car, own := range a {
		for _, p := range own {
			other := nearest(b[car], p.Time)
			if other != nil && nearest(own, other.Time) == p && other.Time.Sub(p.Time).Abs() <= MaxOffset {
				pairs = append(pairs, Crossing{A: p, B: other})
			}
		}
	}
	slices.SortFunc(pairs, func(x, y Crossing) int { return cmp.Or(x.A.Time.Compare(y.A.Time), cmp.Compare(x.A.ID, y.A.ID)) })
	return pairs
}

// nearest returns nil if there are no passings.
func nearest(sorted []*event.Passing, t time.Time) *event.Passing {
	after, _ := slices.BinarySearchFunc(sorted, t, func(p *event.Passing, t time.Time) int { return p.Time.Compare(t) })
	either := sorted[max(0, after-1):min(len(sorted), after+1)]
	if len(either) == 0 {
		return nil
	}
	return slices.MinFunc(either, func(x, y *event.Passing) int { return cmp.Compare(x.Time.Sub(t).Abs(), y.Time.Sub(t).Abs()) })
}

func (c Crossing) offset() time.Duration { return c.B.Time.Sub(c.A.Time) }

func medianOffset(pairs []Crossing) time.Duration {
	offsets := make([]time.Duration, len(pairs))
	for i, c := range pairs {
		offsets[i] = c.offset()
	}
	slices.Sort(offsets)
	return quantile(offsets, 0.5)
}

func unpaired(cars map[string][]*event.Passing, paired map[*event.Passing]bool) (rest []*event.Passing) {
	for _, own := range cars {
		for _, p := range own {
			if !paired[p] {
				rest = append(rest, p)
			}
		}
	}
	return rest
}

package traffic

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/message"
)

// maxCounted bounds the addresses that the closing remarks count and list.
const maxCounted = 4000

// doubtfulRangeM is further than these senders usually carry. A wrong site scatters
// FLARM's aircraft over some 600 km, so that it seldom leaves one nearer than this.
const doubtfulRangeM = 100e3

// status is the most that has become known of an address.
type status uint8

const (
	heard  status = iota // a wish for privacy may still come
	unread               // its privacy flags cannot be read
	named                // it does not ask for privacy
	placed               // it has had a position
	hidden               // it has asked for privacy
	statusCount
)

// summary counts what has been heard since the start.
type summary struct {
	statuses         map[string]status
	full             bool
	nearestM         float64 // of all positions that were shown
	ignored, leftOut int64   // packets
}

func (s *sender) status() status {
	switch {
	case s.isHidden(math.Nextafter(math.Inf(-1), 0)): // at any time
		return hidden
	case s.inDoubt(s.heard):
		return unread
	}
	return heard
}

func (s *summary) raise(address string, to status) {
	was, known := s.statuses[address]
	if !known && len(s.statuses) == maxCounted {
		s.full = true
	} else {
		s.statuses[address] = max(was, to)
	}
}

// promote notes that an address may be listed, if it is counted at all.
func (s *summary) promote(address string) {
	if _, known := s.statuses[address]; known {
		s.raise(address, named)
	}
}

// Remarks tells of all that has been heard. whyUnplaced says what it takes to place
// the aircraft that have no position.
func (t *Tracker) Remarks(whyUnplaced message.Kind) (remarks message.List) {
	var counts [statusCount]int64
	var unplaced []string
	for address, s := range t.summary.statuses {
		if counts[s]++; s == named {
			unplaced = append(unplaced, cmp.Or(t.device(address).Alias, address))
		}
	}
	slices.Sort(unplaced)

	s := &t.summary
	remarks.AddIf(counts[placed] > 0, message.AirShown, counts[placed])
	remarks.AddIf(s.nearestM > doubtfulRangeM && !math.IsInf(s.nearestM, 1), message.AirFar, int64(s.nearestM/1000))
	remarks.AddIf(counts[named] > 0, whyUnplaced, counts[named], strings.Join(unplaced, " "))
	remarks.AddIf(counts[hidden] > 0, message.AirHidden, counts[hidden])
	remarks.AddIf(counts[unread] > 0, message.AirUnread, counts[unread])
	remarks.AddIf(s.ignored > 0, message.AirIgnored, s.ignored)
	remarks.AddIf(s.leftOut > 0, message.AirTooMany, s.leftOut, aircraft.MaxFollowed)
	remarks.AddIf(s.full, message.AirCountsFull, maxCounted)
	return remarks
}

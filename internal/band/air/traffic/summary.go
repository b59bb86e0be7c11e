package traffic

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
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

// Remarks returns whole sentences on all that has been heard. lacking names what it
// takes to place the aircraft that have no position.
func (t *Tracker) Remarks(lacking string) []string {
	var counts [statusCount]int64
	var unplaced []string
	for address, s := range t.summary.statuses {
		if counts[s]++; s == named {
			unplaced = append(unplaced, cmp.Or(t.device(address).Alias, address))
		}
	}
	slices.Sort(unplaced)

	var remarks []string
	add := func(count int64, format string, more ...any) {
		if count > 0 {
			remarks = append(remarks, fmt.Sprintf(format, append([]any{count}, more...)...))
		}
	}
	add(counts[placed], "Aircraft shown: %d.")
	if m := t.summary.nearestM; m > doubtfulRangeM && !math.IsInf(m, 1) {
		add(int64(m/1000), "No aircraft has come nearer than %d km, which is far. "+
			"If --position is wrong, so is every FLARM position: it is LAT,LON, with south and west negative.")
	}
	add(counts[named], "Aircraft heard but not placed: %d (%s). That takes %s.", strings.Join(unplaced, " "), lacking)
	add(counts[hidden], "Aircraft hidden because they set stealth or no-track: %d. To see your own, give --show ADDRESS.")
	add(counts[unread], "Aircraft not named because their privacy flags, which FLARM version 6 encrypts, could not be read: %d. That takes the right time and two packets.")
	add(t.summary.ignored, "Packets from ignored aircraft: %d.")
	add(t.summary.leftOut, "Packets left out because %[2]d other aircraft were being followed: %[1]d.", aircraft.MaxFollowed)
	if t.summary.full {
		add(maxCounted, "Only the first %d addresses were counted.")
	}
	return remarks
}

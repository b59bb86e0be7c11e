package traffic

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// maxCounted bounds the addresses that the closing remarks count and list.
const maxCounted = 4000

// doubtfulRangeM is further than FLARM usually carries. A wrong site scatters the
// aircraft over some 600 km, so that it seldom leaves one nearer than this.
const doubtfulRangeM = 100e3

// standing is the most that has become known of an address.
type standing uint8

const (
	unread standing = iota // its privacy flags are still under version 6's cipher
	named                  // it does not ask for privacy
	placed                 // it has had a position
	hidden                 // it has asked for privacy
	standings
)

// ledger counts what has been heard since the start.
type ledger struct {
	standings       map[flarm.Address]standing
	full            bool
	nearestM        float64 // of all positions that were shown
	ignored, others int64   // packets
}

func (l *ledger) raise(address flarm.Address, to standing) {
	was, known := l.standings[address]
	if !known && len(l.standings) == maxCounted {
		l.full = true
	} else {
		l.standings[address] = max(was, to)
	}
}

// Remarks returns whole sentences on all that has been heard.
func (t *Tracker) Remarks() []string {
	var counts [standings]int64
	var unplaced []string
	for address, s := range t.ledger.standings {
		if counts[s]++; s == named {
			unplaced = append(unplaced, address.String())
		}
	}
	slices.Sort(unplaced)
	why := "That takes two packets that agree."
	switch {
	case t.missing != "":
		why = "That takes " + t.missing + "."
	case t.clock.lost:
		why = "That takes the right date and time."
	}

	var remarks []string
	add := func(count int64, format string, more ...any) {
		if count > 0 {
			remarks = append(remarks, fmt.Sprintf(format, append([]any{count}, more...)...))
		}
	}
	add(counts[placed], "Aircraft shown: %d.")
	if counts[placed] > 0 && t.ledger.nearestM > doubtfulRangeM {
		add(int64(t.ledger.nearestM/1000), "No aircraft has come nearer than %d km, which is far for FLARM. "+
			"If --position is wrong, so are they all: it is LAT,LON, with south and west negative.")
	}
	add(counts[named], "Aircraft heard but not placed: %d (%s). %s", strings.Join(unplaced, " "), why)
	add(counts[hidden], "Aircraft hidden because they set stealth or no-track: %d. To see your own, give --show ADDRESS.")
	add(counts[unread], "Aircraft not named because their privacy flags, which version 6 encrypts, could not be read: %d. That takes the right time and two packets.")
	add(t.ledger.ignored, "Packets from ignored aircraft: %d.")
	add(t.ledger.others, "Packets that are not positions: %d.")
	if t.ledger.full {
		add(maxCounted, "Only the first %d addresses were counted.")
	}
	if t.clock.offset != 0 {
		remarks = append(remarks, t.clock.describe())
	}
	return remarks
}

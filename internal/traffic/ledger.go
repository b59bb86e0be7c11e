package traffic

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// MaxCounted bounds the addresses that the closing remarks count and list.
const MaxCounted = 4000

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
	ignored, others int64 // packets
}

func (l *ledger) raise(address flarm.Address, to standing) {
	was, known := l.standings[address]
	if !known && len(l.standings) == MaxCounted {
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
	if t.missing != "" {
		why = "That takes " + t.missing + "."
	}

	var remarks []string
	add := func(count int64, format string, more ...any) {
		if count > 0 {
			remarks = append(remarks, fmt.Sprintf(format, append([]any{count}, more...)...))
		}
	}
	add(counts[placed], "Aircraft shown: %d.")
	add(counts[named], "Aircraft heard but not placed: %d (%s). %s", strings.Join(unplaced, " "), why)
	add(counts[hidden], "Aircraft hidden because they set stealth or no-track: %d. To see your own, give --show ADDRESS.")
	add(counts[unread], "Aircraft not named because their privacy flags, which version 6 encrypts, could not be read: %d. That takes the right time and two packets.")
	add(t.ledger.ignored, "Packets from ignored aircraft: %d.")
	add(t.ledger.others, "Packets that are not positions: %d.")
	if t.ledger.full {
		add(MaxCounted, "Only the first %d addresses were counted.")
	}
	if t.clock.offset != 0 {
		remarks = append(remarks, t.clock.describe())
	}
	return remarks
}

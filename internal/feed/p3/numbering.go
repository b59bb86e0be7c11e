package p3

import (
	"maps"
	"math"
	"slices"
	"time"
)

const (
	// maxMissing is the most passings that are asked for again. A greater jump in the
	// numbers is taken for another decoder.
	maxMissing = 10_000
	// maxAfterRestart is the most passings that a restarted decoder is taken to have
	// counted before the link is back.
	maxAfterRestart = 1000
	// maxRetries is how often the request for a passing is repeated.
	maxRetries = 5
	// minRemembered is how many of the latest passings are known again if they come twice.
	minRemembered = 2 * maxMissing
)

// span is a range of passing numbers, both ends included.
type span struct{ first, last uint32 }

// passingKey tells passings apart. The number alone does not, as it starts anew with the decoder.
type passingKey struct {
	number  uint32
	reading time.Duration
}

// numbering finds the gaps and the duplicates in a decoder's passing numbers.
type numbering struct {
	// next is the number that the next passing should have, if that is known.
	next  uint32
	known bool
	// presumed means that the count began from the decoder's session, and no passing has borne it out.
	presumed bool
	// missing counts the retries for each passing that has not come.
	missing map[uint32]int
	// seen holds the latest passings. When it is full, it takes the place of seenBefore.
	seen, seenBefore map[passingKey]bool
}

// news is what one passing's number has shown.
type news struct {
	duplicate, wasMissing bool
	// gaps are the passings to ask for.
	gaps []span
	// lost counts the passings that can no longer be asked for.
	lost int
}

// presume sets the next number, unless a passing has done so.
func (n *numbering) presume(next uint32) {
	if !n.known {
		n.next, n.known, n.presumed = next, true, true
	}
}

// ahead returns the passings that the decoder may have counted during an outage.
func (n *numbering) ahead() span {
	return span{n.next, n.next + min(maxMissing-1, math.MaxUint32-n.next)}
}

func (n *numbering) add(number uint32, reading time.Duration) (got news) {
	_, wasMissing := n.missing[number]
	delete(n.missing, number)
	if !n.remember(passingKey{number, reading}) {
		return news{duplicate: true}
	}
	if wasMissing {
		return news{wasMissing: true}
	}
	skipped := number - n.next // The numbers wrap, and so does this.
	switch {
	case !n.known:
	case uint64(skipped)+uint64(len(n.missing)) <= maxMissing:
		got.gaps = n.miss(n.next, skipped)
	case skipped <= maxMissing:
		got.lost = int(skipped)
	default: // The decoder counts anew.
		got.lost = len(n.missing)
		n.missing = nil
		if 1 < number && number <= maxAfterRestart {
			got.gaps = n.miss(1, number-1)
		}
	}
	n.next, n.known = number+1, true
	return got
}

// remember reports whether the passing is new.
func (n *numbering) remember(key passingKey) bool {
	if n.seen[key] || n.seenBefore[key] {
		return false
	}
	if n.seen == nil || len(n.seen) == minRemembered {
		n.seen, n.seenBefore = map[passingKey]bool{}, n.seen
	}
	n.seen[key] = true
	return true
}

func (n *numbering) miss(first, count uint32) []span {
	if n.missing == nil {
		n.missing = map[uint32]int{}
	}
	numbers := make([]uint32, count)
	for i := range count {
		numbers[i] = first + i
		n.missing[first+i] = 0
	}
	return spansOf(numbers)
}

// retry returns the passings to ask for once more, and counts those that it gives up on.
func (n *numbering) retry() (spans []span, lost int) {
	for number, retries := range n.missing {
		n.missing[number]++
		if retries == maxRetries {
			delete(n.missing, number)
			lost++
		}
	}
	return spansOf(slices.Sorted(maps.Keys(n.missing))), lost
}

// spansOf joins neighbouring numbers. No span runs across the wrap.
func spansOf(numbers []uint32) (spans []span) {
	for _, number := range numbers {
		last := len(spans) - 1
		if last >= 0 && number != 0 && spans[last].last == number-1 {
			spans[last].last = number
		} else {
			spans = append(spans, span{number, number})
		}
	}
	return spans
}

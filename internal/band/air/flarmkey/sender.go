package flarmkey

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const (
	// maxWaiting packets are held for a sender: those of two whole epochs.
	maxWaiting = 64
	// pairSeconds is how far apart a pair's packets are, if there is a choice. It
	// leaves a few seconds in which they lie in different epochs.
	pairSeconds = 3.5
)

// senderKey is the clear part of a packet that tells senders apart.
type senderKey struct {
	address     flarm.Address
	addressType int
}

func keyOf(p flarm.Packet) senderKey {
	header := p.Header()
	return senderKey{header.Address, header.AddressType}
}

// sender is what is known of the packets from one address.
type sender struct {
	senderKey
	heard    float64 // T
	reviewed pause
	// doubted tells that its packets have failed to decrypt. Sooner or later a wrong
	// key would make them look right, so only a track through two epochs will do.
	doubted bool
	// recent holds the latest packets whose bits are trusted, of which the last so
	// many are waiting for their key to be confirmed.
	recent  []Heard
	waiting int
	// last is the latest packet that has been released, if there is one.
	last *Found
}

// byHeard orders senders by their last packet, and always the same way.
func byHeard(a, b *sender) int {
	return cmp.Or(cmp.Compare(a.heard, b.heard), cmp.Compare(a.address, b.address), cmp.Compare(a.addressType, b.addressType))
}

// hold keeps a packet as one that waits.
func (a *sender) hold(h Heard) {
	const settled = 8 // enough to make a pair
	if excess := len(a.recent) - min(max(a.waiting, settled), maxWaiting-1); excess > 0 {
		a.recent = slices.Delete(a.recent, 0, excess)
	}
	a.recent = append(a.recent, h)
	a.waiting = min(a.waiting+1, maxWaiting)
}

// held returns the packets that wait.
func (a *sender) held() []Heard { return a.recent[len(a.recent)-a.waiting:] }

// sameHead reports whether two packets are alike in all that is not encrypted.
func sameHead(a, b flarm.Packet) bool {
	size := 8
	if a.Header().Version == 6 {
		size = 4
	}
	return bytes.Equal(a[:size], b[:size])
}

// continues returns the reading of h that continues the track, if there is one.
func (a *sender) continues(c *keyClock, h Heard) (flarm.Fix, bool) {
	if a.last == nil {
		return flarm.Fix{}, false
	}
	return c.follow(a.last.Fix, h)
}

// latestPair returns the latest of some packets, and an earlier one that differs.
func latestPair(packets []Heard) (pair packetPair, ok bool) {
	for i, h := range slices.Backward(packets) {
		switch {
		case i == len(packets)-1:
			pair.later = h
		case ok && math.Abs(pair.later.T-h.T) > pairSeconds:
			return pair, true
		case h.Packet != pair.later.Packet:
			pair.earlier, ok = h, true
		}
	}
	return pair, ok
}

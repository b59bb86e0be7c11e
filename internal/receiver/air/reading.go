package air

import (
	"encoding/binary"
	"math"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const (
	// syncWord is the last eight bits of the preamble, which all senders share, and flarm.Sync.
	syncWord = "\xf5" + flarm.Sync
	syncBits = 8 * len(syncWord)
	// leadBits are the ones that the shortest preamble has before that.
	leadBits  = 2
	bodyBytes = len(flarm.Packet{}) + 2
	bodyBits  = 8 * bodyBytes
	frameBits = 240 // syncBits + bodyBits

	// sameBurstHz is how far apart two sights of one burst can seem.
	sameBurstHz = 1500
	// loudDB is the Eb/N0 at which a burst's skirts reach the noise of the next channel.
	loudDB = 33
)

// reading is a burst that has been demodulated.
type reading struct {
	packet   flarm.Packet
	repaired int
	swapped  bool
	t, hz    float64 // its start, and its place in the band
	power    float64 // with the noise
	snrDB    float64
	window   int64 // where the search had come to when it was read
}

// explains reports whether k is what showed at hz between two moments.
func (k *reading) explains(hz, from, to float64) bool {
	return math.Abs(k.hz-hz) < sameBurstHz && k.t < to && from < k.t+burstSeconds
}

// disturbs reports whether k is known well enough, and near enough to hz, to be subtracted.
func (k *reading) disturbs(hz float64) bool {
	apart := math.Abs(k.hz - hz)
	return k.repaired == 0 && (apart < stopHz || apart < 3*stopHz && k.snrDB > loudDB)
}

// bits returns all that k sent, from a whole byte of preamble before syncWord.
func (k *reading) bits() []byte {
	return binary.BigEndian.AppendUint16(append([]byte("\xff"+syncWord), k.packet[:]...), k.packet.CRC())
}

// bitAt returns bit n in the order of the air.
func bitAt(bytes []byte, n int) int { return int(bytes[n/8] >> (7 - n%8) & 1) }

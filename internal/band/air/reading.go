package air

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	syncBits     = 8 * framing.SyncLen
	leadBits     = framing.LeadBits
	maxBodyBits  = 8 * framing.MaxLen
	maxFrameBits = syncBits + maxBodyBits

	// sameBurstHz is how far apart two sights of one burst can seem.
	sameBurstHz = 1500
	// From an Eb/N0 of buryingDB a burst can hide a readable one on its own
	// channel, and from loudDB its skirts reach the noise of the next.
	buryingDB, loudDB = 15, 30
)

// reading is a burst that has been demodulated.
type reading struct {
	protocol *decider
	body     body
	unsure   bool // repaired, and not borne out
	swapped  bool
	t, hz    float64 // its start, and its place in the band
	power    float64
	snrDB    float64
	readAt   int64 // the sample that the search had come to
}

// measure takes the noise out of k.power, and sets k.snrDB.
func (k *reading) measure(noisePerHz float64) {
	k.power = max(k.power-noisePerHz*(passHz+stopHz), k.power/10)
	k.snrDB = dsp.PowerDB(k.power / (noisePerHz * bitRate))
}

func (k *reading) isSameBurst(other reading) bool {
	return math.Abs(k.t-other.t) < 2/bitRate && (k.body == other.body || math.Abs(k.hz-other.hz) < sameBurstHz)
}

// within reports whether moment t is in k, or at most margin from it.
func (k *reading) within(t, margin float64) bool {
	return k.t-margin < t && t < k.t+k.protocol.seconds()+margin
}

// explains reports whether k is what showed at hz around moment t. A run of
// equal bits makes tones too, which pair up 50 kHz to either side.
func (k *reading) explains(hz, t float64) bool {
	apart := math.Abs(k.hz - hz)
	return k.within(t, minWindowSeconds/2) && min(apart, math.Abs(apart-bitRate)) < sameBurstHz
}

// disturbs reports whether k is worth subtracting from another burst, which
// showed at hz around moment t. An unsure one never is: it may differ from the
// truth by a pattern that the check cannot see, and would press that into the other.
func (k *reading) disturbs(hz, t float64) bool {
	apart := math.Abs(k.hz - hz)
	near := apart < stopHz || apart < 3*stopHz && k.snrDB > loudDB
	return near && !k.unsure && k.within(t, burstSeconds)
}

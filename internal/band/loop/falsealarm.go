package loop

import "math"

// Each level here follows from how often noise alone may pass it. The early tests
// only save work, and so let much through. The judge's make no car of noise.
const (
	// gateChance is the share of an empty track in which preambles are sought. A
	// frame at -4 dB then opens the gate 90 % of the time.
	gateChance = 0.025
	// preambleChance is the share of those places that pass for a preamble. A frame
	// at -2 dB then passes 98 % of the time.
	preambleChance = 0.03
	// acrossChance is the share of frames on an exact carrier for which another is sought.
	acrossChance = 0.02
	// sparkChunkChance and sparkSampleChance are the shares of chunks that the blanker
	// looks into, and of the samples there that it zeroes.
	sparkChunkChance, sparkSampleChance = 5e-4, 2.5e-3
	// cutChance is the share of a spectrum's clean bins that are cut out with interference.
	cutChance = 1e-3
	// spurChance is the share of looks at a clean spectrum that find a spur in it.
	spurChance = 1e-6
	// unevenChance is the share of a true frame's parts that seem too faint for the rest.
	unevenChance = 3e-4
	// wrongFramesPerS bounds the messages that a second of noise gives. The bound is
	// loose, and a passing needs the same message several times.
	wrongFramesPerS = 0.03
)

// Levels of energy or power, against the mean of noise.
var (
	gateLevel        = noiseLevel(spanLen/samplesPerValue, gateChance)
	preambleLevel    = noiseLevel(1, preambleChance)
	acrossLevel      = noiseLevel((preambleLen+80)/2, acrossChance) // a real value counts half
	sparkChunkLevel  = noiseLevel(chunk/samplesPerValue, sparkChunkChance)
	sparkSampleLevel = noiseLevel(1, sparkSampleChance)
	cutLevel         = noiseLevel(1, cutChance)
	// spanQuartile is what three quarters of the spans of pure noise exceed.
	spanQuartile = noiseLevel(spanLen/samplesPerValue, 0.75)
	// spurLevel is against the mean of spurNeighbours bins, which is itself in doubt.
	spurLevel = float32(spurNeighbours * (math.Pow(spurChance/spectrumLen, -1.0/spurNeighbours) - 1))
)

// Log likelihood ratios, in nats. Noise gains x by luck once in exp(x) tries.
var (
	// overNoiseByChance is what the starts of one second gain, on top of what the
	// choice of a message gains.
	overNoiseByChance = math.Log(workRate)
	// leastSurplus is how far beyond luck a new message must be, on every count.
	leastSurplus = -math.Log(wrongFramesPerS)
)

// unevenDeviations is in standard deviations.
var unevenDeviations = float32(normalQuantile(unevenChance))

// samplesPerValue of filtered noise are worth one independent value. It is the sum of
// the squares of the matched filter's autocorrelation.
const samplesPerValue = 1 + 2*(4.0/9+1.0/36)

// noiseLevel returns what the mean power of so many independent complex values exceeds
// with the given chance. It is exact for one, and else after Wilson and Hilferty.
func noiseLevel(values, chance float64) float32 {
	if values == 1 {
		return float32(-math.Log(chance))
	}
	return float32(math.Pow(1-1/(9*values)+normalQuantile(chance)/(3*math.Sqrt(values)), 3))
}

// normalQuantile returns what a standard normal value exceeds with the given chance.
func normalQuantile(chance float64) float64 { return math.Sqrt2 * math.Erfcinv(2*chance) }

package air

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/band/air/channelplan"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// The sample rates that the receiver takes.
const (
	minRate = 250e3
	maxRate = 64e6
)

const (
	// A burst is sought this far from its channel: the radio's error and the sender's.
	maxRadioError = 60e-6
	maxSenderHz   = 15e3
	// halfWidthHz must be in the band on either side of a channel. It holds 97 % of a burst's energy.
	halfWidthHz = 75e3
)

// regions lists the plans, the best known first. Australia's is within
// America's, and so is Israel's one channel.
var regions = []channelplan.Region{
	channelplan.Europe(),
	channelplan.America(),
	{FirstHz: 869.2e6, StepHz: 50e3, Channels: 2}, // New Zealand, where sources differ
	{FirstHz: 868.8e6, Channels: 1},               // Russia
	{FirstHz: 866.0e6, Channels: 1},               // India
	{FirstHz: 920.9e6, Channels: 1},               // Korea
	{FirstHz: 470.1e6, Channels: 1},               // China
}

// Check says why a stream cannot carry aircraft's packets, if it cannot.
func Check(signal sample.Signal) error {
	switch {
	case !signal.Encoding.IsIQ():
		return errors.New("FLARM, ADS-L and OGN need a radio's IQ samples, or packets as --format hex")
	case signal.FreqHz == 0:
		return errors.New("FLARM, ADS-L and OGN need to know what the radio was tuned to: give --freq, such as --freq 868.3M")
	case signal.Rate < minRate || signal.Rate > maxRate:
		return fmt.Errorf("FLARM, ADS-L and OGN need a --rate from %g kS/s to %g MS/s", minRate/1e3, maxRate/1e6)
	case len(heldChannels(signal)) == 0:
		return fmt.Errorf("no FLARM channel lies wholly between %.3f and %.3f MHz: in Europe, tune to --freq 868.3M at --rate 1M",
			(signal.FreqHz-signal.Rate/2)/1e6, (signal.FreqHz+signal.Rate/2)/1e6)
	}
	return nil
}

// heldChannels returns the frequencies of the FLARM channels that a stream holds.
func heldChannels(signal sample.Signal) []float64 {
	var held []float64
	for _, r := range regions {
		for channel := range r.Channels {
			if hz := r.Hz(channel); signal.Holds(hz-halfWidthHz, hz+halfWidthHz) {
				held = append(held, hz)
			}
		}
	}
	return held
}

func toleranceHz(channelHz float64) float64 { return channelHz*maxRadioError + maxSenderHz }

// zone is a range of frequencies, from the centre of the band.
type zone struct{ lowHz, highHz float64 }

// zones returns where bursts may be, in order and apart. Swapped I and Q would
// mirror the channels, so their images count too while that is possible.
func zones(signal sample.Signal, maybeSwapped bool) []zone {
	var all []zone
	for _, hz := range heldChannels(signal) {
		z := zone{hz - signal.FreqHz - toleranceHz(hz), hz - signal.FreqHz + toleranceHz(hz)}
		if all = append(all, z); maybeSwapped {
			all = append(all, zone{-z.highHz, -z.lowHz})
		}
	}
	slices.SortFunc(all, func(a, b zone) int { return cmp.Compare(a.lowHz, b.lowHz) })
	merged := all[:1]
	for _, z := range all[1:] {
		if last := &merged[len(merged)-1]; z.lowHz <= last.highHz {
			last.highHz = max(last.highHz, z.highHz)
		} else {
			merged = append(merged, z)
		}
	}
	return merged
}

// nearestChannel returns the channel that a burst at hz was meant for.
func nearestChannel(hz float64) float64 {
	nearest := math.Inf(1)
	for _, r := range regions {
		for channel := range r.Channels {
			if math.Abs(r.Hz(channel)-hz) < math.Abs(nearest-hz) {
				nearest = r.Hz(channel)
			}
		}
		if math.Abs(nearest-hz) <= toleranceHz(hz) {
			break
		}
	}
	return nearest
}

package sigrok

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxFlatBytes bounds a capture in which nothing ever changes. A short one may
// be a test of an empty gate, but a long one is not worth the wait.
const maxFlatBytes = 256 << 20

// choose picks the channel to decode, and says why if the user should know.
func choose(channels []channel, rate float64) (c channel, note string, err error) {
	live, err := changing(channels)
	switch {
	case err != nil:
		return channel{}, "", err
	case len(live) == 0 && channels[0].data.size > maxFlatBytes:
		return channel{}, "", fmt.Errorf("this sigrok capture is too large for what it holds: %d MiB in which the level never changes", channels[0].data.size>>20)
	case len(live) == 0:
		return channels[0], "the level in this sigrok capture never changes: check the probe, and --channel", nil
	case len(channels) == 1:
		return live[0], "", nil
	case len(live) == 1:
		return live[0], fmt.Sprintf("reading channel %q, the only one that changes", live[0].name), nil
	}
	hearings, err := listen(live, rate)
	if err != nil {
		return channel{}, "", err
	}
	slices.SortStableFunc(hearings, func(a, b hearing) int { return cmp.Or(b.valid-a.valid, b.invalid-a.invalid) })
	switch best, second := hearings[0], hearings[1]; {
	case second.valid > 0:
		note = fmt.Sprintf("reading channel %q, but %q has transponders too: --channel chooses", best.name, second.name)
	case best.valid+best.invalid > 0:
		note = fmt.Sprintf("reading channel %q, where a transponder was found", best.name)
	default:
		note = fmt.Sprintf("no transponder was found on any channel; reading %q", best.name)
	}
	return hearings[0].channel, note, nil
}

// changing returns the channels whose level is not always the same. It reads
// all their samples, and so finds any damage to them.
func changing(channels []channel) ([]channel, error) {
	changed := map[*series][]byte{}
	for _, c := range channels {
		if changed[c.data] == nil {
			bits, err := c.data.changedBits()
			if err != nil {
				return nil, err
			}
			changed[c.data] = bits
		}
	}
	return slices.DeleteFunc(slices.Clone(channels), func(c channel) bool {
		if c.logic {
			return changed[c.data][c.bit/8]>>(c.bit%8)&1 == 0
		}
		return slices.Max(changed[c.data]) == 0
	}), nil
}

// changedBits returns a sample with a 1 in each bit that ever differs from the
// first sample's.
func (s *series) changedBits() ([]byte, error) {
	changed := make([]byte, s.unit)
	var flat []byte // the first sample, over and over
	for p := s.pieces(); ; {
		piece, err := p.next(pieceLen)
		if errors.Is(err, io.EOF) {
			return changed, nil
		} else if err != nil {
			return nil, err
		}
		if flat == nil {
			flat = bytes.Repeat(piece[:s.unit], pieceLen)
		}
		if bytes.HasPrefix(flat, piece) {
			continue
		}
		for offset := range changed {
			var differs byte
			for i := offset; i < len(piece); i += s.unit {
				differs |= piece[i] ^ flat[offset]
			}
			changed[offset] |= differs
		}
	}
}

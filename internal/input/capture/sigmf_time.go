package capture

import (
	"errors"
	"fmt"
	"math"
	"time"
)

const (
	// A recorder reads the computer's clock for each segment, which may be off from
	// its count of samples by the delay of a buffer and the drift of a crystal.
	// A longer pause is a gap.
	dateJitterS = 0.05
	dateDrift   = 200e-6
)

// date returns the segment's time, or zero.
func (s sigmfSegment) date() (time.Time, error) {
	var t Time
	// The standard demands UTC, and some programs leave out the Z that says so.
	if s.Datetime != "" && t.UnmarshalText([]byte(s.Datetime)) != nil && t.UnmarshalText([]byte(s.Datetime+"Z")) != nil {
		return time.Time{}, fmt.Errorf("damaged SigMF metadata: core:datetime is %.100q, not a time such as 2026-05-17T14:30:00Z", s.Datetime)
	}
	return t.Time, nil
}

// firstIndex returns the index of the file's first sample. The standard counts
// segments from core:offset, but some programs count them from 0 all the same.
func (m *sigmfMeta) firstIndex() int64 {
	if len(m.Captures) > 0 && m.Captures[0].SampleStart >= m.Global.Offset {
		return max(0, m.Global.Offset)
	}
	return 0
}

// start returns the time of the file's first sample, or zero.
func (m *sigmfMeta) start() (time.Time, error) {
	if len(m.Captures) == 0 {
		return time.Time{}, nil
	}
	t, err := m.Captures[0].date()
	if t.IsZero() || !(m.Global.Rate > 0) {
		return t, err
	}
	return t.Add(-time.Duration(float64(m.Captures[0].SampleStart-m.firstIndex()) / m.Global.Rate * 1e9)), nil
}

func (m *sigmfMeta) checkSegment(i int) error {
	s, before, first := m.Captures[i], m.Captures[max(0, i-1)], m.Captures[0]
	switch {
	case s.SampleStart < max(0, before.SampleStart) || s.SampleStart > maxGap:
		return fmt.Errorf("damaged SigMF metadata: the core:sample_start of segment %d is out of order", i)
	case s.FreqHz != nil && first.FreqHz != nil && *s.FreqHz != *first.FreqHz:
		return fmt.Errorf("this SigMF recording is retuned at sample %d, and only one tuning can be decoded", s.SampleStart)
	case i > 0 && s.HeaderBytes != 0:
		return errors.New("this SigMF recording has headers among its samples, which is not supported")
	}
	return nil
}

// gaps returns the places where samples are missing: where the global index
// jumps, or else where a segment is dated later than its samples explain.
func (m *sigmfMeta) gaps() (gaps []gap, warnings []string, err error) {
	var lost int64 // so far
	pauses := pauseFinder{rate: m.Global.Rate}
	for i, s := range m.Captures {
		if err := m.checkSegment(i); err != nil {
			return nil, nil, err
		}
		date, err := s.date()
		if err != nil {
			return nil, nil, err
		}
		var jump int64
		if s.GlobalIndex == nil {
			jump = pauses.before(date, s.SampleStart+lost)
		} else if jump = *s.GlobalIndex - s.SampleStart - lost; *s.GlobalIndex < 0 || i > 0 && (jump < 0 || jump > maxGap) {
			return nil, nil, fmt.Errorf("damaged SigMF metadata: the core:global_index of segment %d is out of order", i)
		}
		if lost += jump; i > 0 && jump > 0 {
			gaps = append(gaps, gap{after: s.SampleStart - m.firstIndex(), lost: jump})
		}
		if !date.IsZero() {
			pauses.date, pauses.index = date, s.SampleStart+lost
		}
	}
	return gaps, pauses.warnings(), nil
}

// pauseFinder compares segments' dates with the count of samples between them.
type pauseFinder struct {
	rate float64
	// date and index are those of the last segment that had a date.
	date  time.Time
	index int64

	pauses     int
	pausedS    float64
	unreadable bool // a date went back, or cannot be turned into samples
}

// before returns how many samples are missing before a segment.
func (p *pauseFinder) before(date time.Time, index int64) int64 {
	if date.IsZero() || p.date.IsZero() {
		return 0
	}
	countedS := float64(index-p.index) / p.rate
	pauseS, slackS := date.Sub(p.date).Seconds()-countedS, dateJitterS+dateDrift*countedS
	if date.Nanosecond() == 0 && p.date.Nanosecond() == 0 {
		slackS++ // these may be cut to whole seconds
	}
	switch {
	case !(p.rate > 0) || pauseS < -slackS || pauseS*p.rate > maxGap:
		p.unreadable = true
	case pauseS > slackS:
		p.pauses, p.pausedS = p.pauses+1, p.pausedS+pauseS
		return int64(math.Round(pauseS * p.rate))
	}
	return 0
}

func (p *pauseFinder) warnings() (all []string) {
	if p.pauses > 0 {
		all = append(all, fmt.Sprintf("the recording was paused for %.3f s in all (pauses: %d). Passings in a pause are missing, "+
			"and a lap across one is only as exact as the recorder's clock", p.pausedS, p.pauses))
	}
	if p.unreadable {
		all = append(all, "the times of the recording's segments do not fit its samples, and were not used. Check the sample rate")
	}
	return all
}

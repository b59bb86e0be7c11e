package station

import (
	"context"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// earlierPassings is how many of a line's stored passings its decoder is given
// at a start: several of each car of a large meeting.
const earlierPassings = 500

// Approaches returns what was heard at the finish during a race, or the current
// one for id zero, but has not been counted.
func (s *Station) Approaches(ctx context.Context, id int64) ([]race.Approach, error) {
	standings, err := s.Standings(ctx, id)
	if err != nil {
		return nil, err
	}
	approaches, err := s.db.Approaches(ctx, standings.Setup)
	return standings.Place(approaches, s.Now()), err
}

// recallPassings tells each line of samples how cars have crossed it before.
func (s *Station) recallPassings(ctx context.Context) (err error) {
	for _, l := range s.lines {
		if l.decoding == nil {
			continue
		}
		if l.decoding.earlier, err = s.db.LatestOfLine(ctx, l.Name, earlierPassings); err != nil {
			return err
		}
	}
	return nil
}

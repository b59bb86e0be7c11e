package club

import (
	"slices"
	"time"
)

// Layout is a change of the track. Records are kept by its name, so a track that is
// built again as before has its records back.
type Layout struct {
	ID    int64     `json:"id"`
	Name  string    `json:"name"`
	Since time.Time `json:"since,omitzero"`
}

// FirstLayout is the name of the track before any change.
const FirstLayout = "First layout"

// LayoutAt returns the track as it was at some time. Of two changes that hold, the one made later counts.
func (s *State) LayoutAt(at time.Time) Layout {
	for _, l := range slices.Backward(s.Layouts) {
		if !l.Since.After(at) {
			return l
		}
	}
	return Layout{Name: FirstLayout}
}

// Strike takes a lap out of the records and the practice board, or lets it count again.
// It changes no race's result.
type Strike struct {
	// Ref is the passing that ended the lap.
	Ref    int64
	Struck bool
}

func layoutID(l Layout) int64 { return l.ID }

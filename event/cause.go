package event

// Cause says what weighed most in judging that an [Approach] was no crossing. It tells a
// marshal more than the [Reason] does. Later releases may add more.
type Cause string

// The causes that a timing loop gives.
const (
	// NoShape is a curve that shows neither of the loop's wires.
	NoShape Cause = "no_shape"
	// FarWeaker is far weaker than the car's usual crossings.
	FarWeaker Cause = "far_weaker"
	// SecondPlace is far weaker and came at the wrong time in the lap: the line hears
	// the car at another place too, such as over another loop or a cable.
	SecondPlace Cause = "second_place"
	// InBackground hardly stood out from the level at which the car is heard all round.
	InBackground Cause = "in_background"
	// BarelyHeard is a few scattered frames, at the edge of hearing.
	BarelyHeard Cause = "barely_heard"
	// OnTheWay came just before the car was heard far more strongly.
	OnTheWay Cause = "on_the_way"
	// SamePassing is the rest of a passing that has been counted.
	SamePassing Cause = "same_passing"
)

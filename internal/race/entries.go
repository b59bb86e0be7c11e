package race

// Entry is a place on the grid: a driver, and the transponders that count for
// them in this race.
type Entry struct {
	// ID is the driver's own identity within a meeting, or zero.
	ID   int64  `json:"id,omitzero"`
	Name string `json:"name"`
	// Transponders are each NUMBER or PROTOCOL:NUMBER. Without any, the car is
	// counted by hand, or a marshal gives it one.
	Transponders []string `json:"transponders"`
}

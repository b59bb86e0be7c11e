package infrared

// workBudget bounds the time that the search for iLap packets takes, whatever the
// light. When it is spent, packets are passed over. It counts steps and
// not seconds, so a replay gives the same frames on any computer.
type workBudget int

// What the steps cost, in about microseconds of a desktop core.
const (
	readWork     = 10 // timing a trace's cells, and slicing them
	trackWork    = 60
	cancelWork   = 20
	triesPerWork = 50 // of a repair
)

const (
	// chunkWork is enough for packets that follow each other without a gap. More
	// would untangle more of a crowd, and slow BenchmarkWorstLight.
	chunkWork = 600
	// maxSavedWork lets a pack in the beam use what an empty gate did not.
	maxSavedWork = 60 * chunkWork
)

// What must be left for the steps that gain least: a faint packet, and a second way
// to read one. So drones that stand in view cannot use up the work that one which
// flies through needs.
const (
	faintReserve = maxSavedWork * 2 / 3
	retryReserve = maxSavedWork / 3
)

// allows reports whether there is work left for a packet that starts sharply, or not.
func (b *workBudget) allows(sharp bool) bool { return *b > faintReserve || sharp && *b > 0 }

func (b *workBudget) refill() { *b = min(*b+chunkWork, maxSavedWork) }

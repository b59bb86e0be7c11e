package aircraft

// The limits within which packets are put together into tracks.
const (
	// MaxFollowed bounds the addresses that are followed at once. Beyond it, new ones are left out.
	MaxFollowed = 2000
	// ForgetSeconds of silence end a track.
	ForgetSeconds = 60
	// AgreeSeconds is how far from a repaired packet the one may be that confirms it.
	AgreeSeconds = 30
	// MinApartSeconds is how far it must be, to be another burst.
	MinApartSeconds = 0.01
	// MaxUnproven is how many repaired packets may wait for that.
	MaxUnproven = 512
)

// Arrival is when and how a packet arrived.
type Arrival struct {
	// T is on the events' scale. Unix is the same moment by the receiver's clock,
	// or 0 when there is none.
	T, Unix float64
	// Repaired tells that the packet passes its check only because bits were changed
	// to make it do so. Some change always does, so it is only a guess.
	Repaired                bool
	RSSIdB, SNRdB, OffsetHz float64
}

// Package wake lets one goroutine tell another that there is work, without ever waiting.
package wake

// Signal wakes whoever receives from it. Calls that come before the receiver
// looks count as one, so the receiver must then take all the work that there is.
type Signal chan struct{}

// New returns a Signal that has not been sent.
func New() Signal { return make(Signal, 1) }

// Send leaves a signal, unless one is waiting.
func (s Signal) Send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

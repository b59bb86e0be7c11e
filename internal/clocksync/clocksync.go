// Package clocksync puts the sample clocks of several stations onto one clock.
package clocksync

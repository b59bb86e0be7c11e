//go:build !linux

package clock

import "time"

// thisBoot tells nothing: these computers have a clock that runs while they are off.
func thisBoot() (string, time.Duration) { return "", 0 }

package password

import (
	"fmt"
	"maps"
	"math"
	"time"

	"golang.org/x/time/rate"
)

// Each client has a small allowance of wrong guesses, so that one phone cannot lock race
// control out. All share a larger one, since a device on the network can take many addresses.
const (
	clientGuesses, clientRefill   = 5, time.Minute
	stationGuesses, stationRefill = 30, 10 * time.Second
)

// TooManyError refuses a guess without looking at it.
type TooManyError struct{ Wait time.Duration }

// Seconds returns the wait, rounded up.
func (e TooManyError) Seconds() int { return int(math.Ceil(e.Wait.Seconds())) }

func (e TooManyError) Error() string {
	return fmt.Sprintf("too many wrong passwords were tried: wait %d s", e.Seconds())
}

// guesses limits wrong guesses. Its zero value is ready.
type guesses struct {
	station *rate.Limiter
	clients map[string]*rate.Limiter // only those that have guessed wrongly of late
}

// wait returns how long a client must wait before its next guess.
func (g *guesses) wait(client string, now time.Time) time.Duration {
	return max(untilAllowed(g.station, now), untilAllowed(g.clients[client], now))
}

func untilAllowed(allowance *rate.Limiter, now time.Time) time.Duration {
	if allowance == nil {
		return 0
	}
	lacking := 1 - allowance.TokensAt(now)
	return time.Duration(lacking / float64(allowance.Limit()) * float64(time.Second))
}

func (g *guesses) countWrong(client string, now time.Time) {
	if g.station == nil {
		g.station = rate.NewLimiter(rate.Every(stationRefill), stationGuesses)
		g.clients = map[string]*rate.Limiter{}
	}
	maps.DeleteFunc(g.clients, func(_ string, allowance *rate.Limiter) bool {
		return allowance.TokensAt(now) >= clientGuesses
	})
	if g.clients[client] == nil {
		g.clients[client] = rate.NewLimiter(rate.Every(clientRefill), clientGuesses)
	}
	g.station.ReserveN(now, 1)
	g.clients[client].ReserveN(now, 1)
}

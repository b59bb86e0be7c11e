// Package hostport reads the address of a server as users type it.
package hostport

import (
	"math"
	"net"
	"strconv"
	"strings"
)

// Parse returns HOST:PORT for text, which may leave out the usual port.
func Parse(text string, usualPort int) (address string, ok bool) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port, err = net.SplitHostPort(text + ":" + strconv.Itoa(usualPort))
	}
	if number, _ := strconv.Atoi(port); err != nil || host == "" || strings.ContainsAny(host, "/ []") || number < 1 || number > math.MaxUint16 {
		return "", false
	}
	return net.JoinHostPort(host, port), true
}

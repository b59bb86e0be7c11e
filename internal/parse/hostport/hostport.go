// Package hostport reads the address of a server as users type it.
package hostport

import (
	"net"
	"strconv"
	"strings"
	"unicode"
)

// Parse returns HOST:PORT for text, which may leave out the usual port.
func Parse(text string, usualPort int) (address string, ok bool) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port, err = net.SplitHostPort(text + ":" + strconv.Itoa(usualPort))
	}
	number, badPort := strconv.ParseUint(port, 10, 16)
	if err != nil || badPort != nil || number == 0 || host == "" || strings.ContainsFunc(host, inNoName) {
		return "", false
	}
	return net.JoinHostPort(host, port), true
}

func inNoName(r rune) bool { return r == '/' || unicode.IsSpace(r) || !unicode.IsPrint(r) }

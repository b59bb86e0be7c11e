package web

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/station"
)

// Watchers without the token learn that something is wrong, and mostly why, but no
// path of a file and no address of a device. Those come inside the messages of
// systems and libraries, so a message loses every clause that may hold one.

var (
	clause = regexp.MustCompile(`(?s).+?([.:;] |$)`)
	// harmless looks like a path, but is a unit.
	harmless = regexp.MustCompile(`\b([kMG]?S|k?m)/[sh]\b`)
	// private is a path, the name of a file or a host, an IP address, a port, or a serial port.
	private = regexp.MustCompile(`[/\\]|[\pL\d]\.\pL|\d+\.\d+\.\d+\.\d+|\S:\d|::|\bCOM\d|\blookup `)
)

const withheld = "race control can see the details"

// publicText returns the clauses of a message that anyone may read.
func publicText(message string) string {
	all := clause.FindAllString(message, -1)
	kept := slices.DeleteFunc(slices.Clone(all), func(c string) bool { return private.MatchString(harmless.ReplaceAllString(c, "")) })
	if len(kept) == len(all) {
		return message
	}
	return cmp.Or(strings.TrimRight(strings.Join(kept, ""), ":; "), withheld)
}

// publicHealth returns what anyone may know of a station's health.
func publicHealth(h station.Health) station.Health {
	h.Lines, h.Notices, h.Peers = slices.Clone(h.Lines), slices.Clone(h.Notices), slices.Clone(h.Peers)
	h.Disk.Error = publicText(h.Disk.Error)
	for i := range h.Lines {
		l := &h.Lines[i]
		l.Description, _, _ = strings.Cut(l.Description, ":") // the kind of source
		l.Device, l.Problem, l.Remarks = "", publicText(l.Problem), slices.Clone(l.Remarks)
		for j, remark := range l.Remarks {
			l.Remarks[j] = publicText(remark)
		}
	}
	for i := range h.Notices {
		h.Notices[i].Message = publicText(h.Notices[i].Message)
	}
	for i := range h.Peers {
		h.Peers[i].Problem = publicText(h.Peers[i].Problem)
	}
	return h
}

// asAllowed returns a broadcast, or its twin that holds everything if the request has the token.
func (s *Server) asAllowed(r *http.Request, public *broadcast) *broadcast {
	for _, b := range s.inFull {
		if b.name == public.name && s.guard.hasToken(r) {
			return b
		}
	}
	return public
}

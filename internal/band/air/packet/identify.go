package packet

import (
	"bytes"
	"fmt"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
	"github.com/lapwing-timing/lapwing/protocol/ogn"
)

// Identify tells the protocol of a packet that has been written down, by its length
// and its check, and returns its body. The strongest checks are tried first: a bare
// FLARM packet has none.
func Identify(b []byte) (protocol event.Protocol, body []byte, err error) {
	o, ognErr := ogn.Parse(b)
	if ognErr == nil {
		return event.OGN, o[:], nil
	}
	a, adslErr := adsl.Parse(b)
	if adslErr == nil {
		return event.ADSL, a[1:], nil
	}
	f, flarmErr := flarm.Parse(b)
	switch {
	case flarmErr == nil:
		return event.FLARM, f[:], nil
	case bytes.HasPrefix(b, []byte(flarm.Sync)):
		return "", nil, flarmErr
	case bytes.HasPrefix(b, []byte(ogn.Sync)):
		return "", nil, ognErr
	case len(b) == adsl.PositionLen || bytes.HasPrefix(bytes.TrimPrefix(b, []byte{0xF5}), []byte(adsl.Sync)):
		return "", nil, adslErr
	case len(b) == len(o):
		return "", nil, fmt.Errorf("wrong CRC or parity: these %d bytes pass neither FLARM's check nor OGN's", len(b))
	}
	return "", nil, fmt.Errorf("wrong length: %d bytes, but FLARM has 24 or 26, ADS-L 25 and OGN 26, each without its sync word", len(b))
}

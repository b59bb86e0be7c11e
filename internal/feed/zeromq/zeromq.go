// Package zeromq speaks the protocol of OpenStint's decoder, from either end: as
// a feed that stands in for that decoder, and as a subscriber to a real one.
//
// The decoder is a ZeroMQ PUB socket. A message is one line without an end, whose
// time is in milliseconds:
//
//	P time make number level hits microseconds    a passing
//	T time make number code                       a time code
//	S time noise offset detected decoded          the status
//	L time step ...                               RC4 learning
//
// It follows https://github.com/zsellera/openstint, and ZMTP 3: https://rfc.zeromq.org/spec/23/.
package zeromq

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "zeromq".
var Protocol = feed.Protocol{
	Name:      "zeromq",
	Port:      5556,
	MaxNumber: math.MaxUint32,
	Heartbeat: statusEvery,
	Open:      open,
}

const (
	statusEvery = 5 * time.Second
	// maxTopics is the number of prefixes that one client may subscribe to.
	maxTopics = 256
	// handshakeTime is how long a client may take to say what it is.
	handshakeTime = 30 * time.Second
)

// The first byte of a message from a subscriber.
const (
	cancel    = 0
	subscribe = 1
)

// publisher is a PUB socket with one subscriber.
type publisher struct {
	client *feed.Client
	opened time.Time
	peer   peer
	topics []string
}

func open(c *feed.Client) feed.Session {
	c.Send(hello("PUB"))
	return &publisher{client: c, opened: c.Now(), peer: peer{wanted: []string{"SUB", "XSUB"}}}
}

func (p *publisher) Send(e event.Event) {
	if !p.peer.ready && p.client.Now().Sub(p.opened) > handshakeTime {
		p.client.Drop(errors.New("it did not finish the ZeroMQ handshake"))
	}
	if _, isFrame := e.(*event.Frame); isFrame {
		return
	}
	text := lineFor(p.client, e)
	if text != "" && slices.ContainsFunc(p.topics, func(topic string) bool { return strings.HasPrefix(text, topic) }) {
		p.client.Send(frame{body: []byte(text)}.encode())
	}
}

func lineFor(c *feed.Client, e event.Event) string {
	if _, ok := c.ElapsedAt(e, time.Millisecond); !ok {
		return ""
	}
	return format(e, c.Zero, c.LoopWidthM)
}

func (p *publisher) Receive(data []byte) (int, error) {
	f, used, err := p.peer.next(data)
	if f == nil {
		return used, err
	}
	isMessage := f.command == "" && len(f.body) > 0
	switch {
	case f.command == "PING":
		p.client.Send(pong(*f))
	case f.command == "SUBSCRIBE": // the form of ZMTP 3.1
		err = p.subscribe(string(f.body))
	case f.command == "CANCEL":
		p.cancel(string(f.body))
	case isMessage && f.body[0] == subscribe:
		err = p.subscribe(string(f.body[1:]))
	case isMessage && f.body[0] == cancel:
		p.cancel(string(f.body[1:]))
	default:
		err = feed.ErrUnknown
	}
	return used, err
}

func (p *publisher) subscribe(topic string) error {
	if slices.Contains(p.topics, topic) {
		return nil
	}
	if len(p.topics) == maxTopics {
		return fmt.Errorf("it subscribed to more than %d topics", maxTopics)
	}
	p.topics = append(p.topics, topic)
	return nil
}

func (p *publisher) cancel(topic string) {
	p.topics = slices.DeleteFunc(p.topics, func(other string) bool { return other == topic })
}

// Print starts a session that writes the messages as plain lines, as OpenStint's
// decoder does on its standard output. It also writes a line for each frame:
//
//	F time make number level signal-to-noise
func Print(c *feed.Client) feed.Session { return printer{c} }

type printer struct{ client *feed.Client }

func (p printer) Send(e event.Event) {
	if text := lineFor(p.client, e); text != "" {
		p.client.Sendf("%s\n", text)
	}
}

func (printer) Receive(data []byte) (int, error) { return len(data), feed.ErrRubbish }

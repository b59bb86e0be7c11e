package zeromq

import (
	"errors"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
)

// Decoder is the source "openstint": a stock OpenStint decoder.
var Decoder = follow.Protocol{
	Name:      "openstint",
	Port:      Protocol.Port,
	Heartbeat: true,
	TellsTime: true,
	OwnT:      true,
	NewReader: func(link *follow.Link) follow.Reader { return &subscriber{link: link} },
}

// subscriber is a SUB socket.
type subscriber struct {
	link      *follow.Link
	publisher peer
}

func (s *subscriber) Greet() {
	s.publisher = peer{wanted: []string{"PUB", "XPUB"}}
	s.link.Send(hello("SUB"))
}

func (s *subscriber) Receive(data []byte) (int, error) {
	wasReady := s.publisher.ready
	f, used, err := s.publisher.next(data)
	switch {
	case s.publisher.ready && !wasReady:
		s.link.Send(frame{body: []byte{subscribe}}.encode())
	case f != nil && f.command == "PING":
		s.link.Send(pong(*f))
	case f != nil && f.command == "":
		err = s.message(string(f.body))
	}
	return used, err
}

func (s *subscriber) message(line string) error {
	e, err := parse(line, s.link.LoopWidthM)
	if errors.Is(err, errUnknownLine) {
		return nil // A later decoder may have more to say.
	}
	if err != nil {
		return follow.ErrUnreadable
	}
	if status, ok := e.(*event.Status); ok {
		s.link.Status(status, sinceZero(e))
	} else {
		s.link.Event(e, sinceZero(e))
	}
	return nil
}

func sinceZero(e event.Event) time.Duration {
	return time.Duration(e.Head().T * float64(time.Second)).Round(time.Millisecond)
}

package zeromq

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/feed"
)

// ZMTP 3.0 with the NULL mechanism is all that PUB and SUB sockets need. Each side
// sends a greeting and a READY command; then come frames: flags, a length, a body.
// It is written out here because a library's socket would bring its own queue, and
// would read frames of any size.

const (
	greetingLen = 64
	signatureAt = 9
	majorAt     = 10
	mechanismAt = 12

	flagLong    = 0x02 // the length has eight bytes, not one
	flagCommand = 0x04
	longHeadLen = 9

	socketTypeKey = "Socket-Type"
)

var (
	errNotZMTP  = errors.New("the other end does not speak ZeroMQ (ZMTP 3)")
	errSecurity = errors.New("the other end wants a ZeroMQ security mechanism")
	errTooLong  = fmt.Errorf("the other end sent a ZeroMQ frame of more than %d bytes", feed.MaxRequestBytes)
)

// hello returns all that a socket of some type says unasked.
func hello(socketType string) []byte {
	greeting := make([]byte, greetingLen)
	greeting[0], greeting[signatureAt], greeting[majorAt] = 0xFF, 0x7F, 3
	copy(greeting[mechanismAt:], "NULL")
	property := binary.BigEndian.AppendUint32(shortString(socketTypeKey), uint32(len(socketType)))
	return append(greeting, frame{"READY", append(property, socketType...)}.encode()...)
}

func shortString(s string) []byte { return append([]byte{byte(len(s))}, s...) }

// cutShortString undoes shortString at the start of data.
func cutShortString(data []byte) (s string, rest []byte, ok bool) {
	if len(data) == 0 || len(data) <= int(data[0]) {
		return "", nil, false
	}
	end := 1 + int(data[0])
	return string(data[1:end]), data[end:], true
}

// frame is a command, or a message if command is empty.
type frame struct {
	command string
	body    []byte
}

func (f frame) encode() []byte {
	flags, body := byte(0), f.body
	if f.command != "" {
		flags, body = flagCommand, append(shortString(f.command), body...)
	}
	if len(body) > 255 {
		return append(binary.BigEndian.AppendUint64([]byte{flags | flagLong}, uint64(len(body))), body...)
	}
	return append([]byte{flags, byte(len(body))}, body...)
}

// pong returns the answer to a PING, whose body is a time to live and a context.
func pong(ping frame) []byte { return frame{"PONG", ping.body[min(2, len(ping.body)):]}.encode() }

// cutFrame reads the frame at the start of data. used is zero if it is not whole yet.
func cutFrame(data []byte) (f frame, used int, err error) {
	head := 2
	if len(data) > 0 && data[0]&flagLong != 0 {
		head = longHeadLen
	}
	if len(data) < head {
		return frame{}, 0, nil
	}
	size := uint64(data[1])
	if head == longHeadLen {
		size = binary.BigEndian.Uint64(data[1:])
	}
	switch {
	case data[0] > 7:
		return frame{}, head, errNotZMTP
	case size > feed.MaxRequestBytes-longHeadLen:
		return frame{}, head, errTooLong
	case len(data) < head+int(size):
		return frame{}, 0, nil
	}
	used = head + int(size)
	f.body = data[head:used]
	if data[0]&flagCommand != 0 {
		if f.command, f.body, _ = cutShortString(f.body); f.command == "" {
			return frame{}, used, errNotZMTP
		}
	}
	return f, used, nil
}

// peer reads what the other end sends, from the first byte on.
type peer struct {
	// wanted are the socket types that it may be.
	wanted         []string
	greeted, ready bool
}

// next reads the start of data. It returns a nil frame for the steps of the
// handshake, and zero for used if it needs more.
func (p *peer) next(data []byte) (f *frame, used int, err error) {
	if !p.greeted {
		used, err = cutGreeting(data)
		p.greeted = used > 0
		return nil, used, err
	}
	read, used, err := cutFrame(data)
	switch {
	case used == 0 || err != nil:
		return nil, used, err
	case p.ready:
		return &read, used, nil
	case read.command != "READY":
		return nil, used, errNotZMTP
	}
	if got := socketType(read.body); !slices.Contains(p.wanted, got) {
		return nil, used, fmt.Errorf("the other end is a ZeroMQ socket of type %q, not %s", got, p.wanted[0])
	}
	p.ready = true
	return nil, used, nil
}

// cutGreeting judges each byte as it comes, since a stranger may never send all 64.
func cutGreeting(data []byte) (used int, err error) {
	switch n := len(data); {
	case n > 0 && data[0] != 0xFF, n > signatureAt && data[signatureAt]&1 == 0, n > majorAt && data[majorAt] < 3:
		return n, errNotZMTP
	case n < greetingLen:
		return 0, nil
	case !bytes.HasPrefix(data[mechanismAt:], []byte("NULL\x00")):
		return greetingLen, errSecurity
	}
	return greetingLen, nil
}

// socketType finds the socket's type among the properties of a READY command.
func socketType(properties []byte) string {
	for {
		name, rest, ok := cutShortString(properties)
		if !ok || len(rest) < 4 || uint64(binary.BigEndian.Uint32(rest)) > uint64(len(rest)-4) {
			return ""
		}
		end := 4 + int(binary.BigEndian.Uint32(rest))
		if bytes.EqualFold([]byte(name), []byte(socketTypeKey)) {
			return string(rest[4:end])
		}
		properties = rest[end:]
	}
}

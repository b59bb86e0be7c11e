package feedtest

import (
	"io"
	"net"
	"testing"
	"time"
)

// Patience is how long a test waits in real time, on the slowest of machines.
const Patience = time.Minute

// Dial connects to a feed for the length of the test.
func Dial(t *testing.T, address string) *net.TCPConn {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	if err := conn.SetDeadline(time.Now().Add(Patience)); err != nil {
		t.Fatal(err)
	}
	return conn.(*net.TCPConn)
}

// Exchange sends a request, if there is one, and expects a reply.
func Exchange(t *testing.T, conn io.ReadWriter, request, reply string) {
	t.Helper()
	if _, err := io.WriteString(conn, request); err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(reply))
	if n, err := io.ReadFull(conn, got); err != nil {
		t.Fatalf("got %q, then %v; want %q", got[:n], err, reply)
	}
	Equal(t, string(got), reply)
}

// ListenUDP opens a port on loopback for the length of the test.
func ListenUDP(t *testing.T) *net.UDPConn {
	t.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn
}

// Datagram waits for one.
func Datagram(t *testing.T, conn *net.UDPConn) string {
	t.Helper()
	if err := conn.SetDeadline(time.Now().Add(Patience)); err != nil {
		t.Fatal(err)
	}
	buffer := make([]byte, 2000)
	n, err := conn.Read(buffer)
	if err != nil {
		t.Fatal(err)
	}
	return string(buffer[:n])
}

// Eventually waits until a condition holds.
func Eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

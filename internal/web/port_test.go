package web

import (
	"io"
	"net"
	"net/http"
	"testing"
)

func TestAMoveHangsUpOnWhoCouldNotReachTheNewAddress(t *testing.T) {
	r := newRig(t)
	stream := r.watch("")
	if err := r.server.port.Move("127.0.0.2:0"); err != nil {
		t.Skipf("this system has one loopback address: %v", err)
	}
	_, _ = io.Copy(io.Discard, stream.lines) // which returns only once the stream has ended
	if conn, err := net.Dial("tcp", r.addr); err == nil {
		conn.Close()
		t.Error("the old address still answers")
	}
	r.addr = new(r.server.port.Addr()).String()
	r.must(http.StatusOK, "GET standings", "")
}

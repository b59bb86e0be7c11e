package feed_test

import (
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func listen(t *testing.T) (*feedtest.Bench, string) {
	b := feedtest.New(t, plain)
	address, err := b.ListenTCP("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return b, address
}

// greet returns a connection that the server is known to have admitted.
func greet(t *testing.T, address string) *net.TCPConn {
	conn := feedtest.Dial(t, address)
	feedtest.Exchange(t, conn, "ping\n", "pong\n")
	return conn
}

func TestClientThatOnlyListensMayCloseItsSendingSide(t *testing.T) {
	b, address := listen(t)
	conn := greet(t, address)
	if err := conn.CloseWrite(); err != nil {
		t.Fatal(err)
	}
	greet(t, address) // gives the server time to notice
	pass(b, 1)
	expectInOrder(t, conn, 1)
}

func TestClientsThatAreGoneDoNotFillTheFeed(t *testing.T) {
	_, address := listen(t)
	for range feed.MaxClients {
		greet(t, address).Close()
	}
	feedtest.Eventually(t, "room for a client", func() bool {
		conn := feedtest.Dial(t, address)
		_, _ = io.WriteString(conn, "ping\n") // the read tells
		_, err := conn.Read(make([]byte, 1))
		return err == nil
	})
}

func TestDatagramsReachAProgramThatStartsLater(t *testing.T) {
	receiver := feedtest.ListenUDP(t)
	address := receiver.LocalAddr().(*net.UDPAddr)
	b := feedtest.New(t, plain)
	b.SendUDP(address.String())
	pass(b, 2)
	feedtest.Equal(t, feedtest.Datagram(t, receiver), "1 7\n")
	feedtest.Equal(t, feedtest.Datagram(t, receiver), "2 7\n")

	// A socket that is connected elsewhere keeps the port, yet refuses the feed's datagrams.
	receiver.Close()
	refusing, err := net.DialUDP("udp", address, feedtest.ListenUDP(t).LocalAddr().(*net.UDPAddr))
	if err != nil {
		t.Fatal(err)
	}
	pass(b, 3)
	time.Sleep(50 * time.Millisecond) // a shorter wait would only make the test easier
	refusing.Close()
	if receiver, err = net.ListenUDP("udp", address); err != nil {
		t.Fatal(err)
	}
	defer receiver.Close()
	pass(b, 1)
	for feedtest.Datagram(t, receiver) != "6 7\n" {
		continue
	}
	if log := b.Log.String(); strings.Contains(log, "left") {
		t.Errorf("the feed gave up in between:\n%s", log)
	}
}

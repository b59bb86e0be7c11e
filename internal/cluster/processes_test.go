package cluster

import (
	"fmt"
	"net"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/store"
)

// cable carries one station's connections to the hub. While it is cut it swallows
// what is sent and tells nobody, as a real one does.
type cable struct {
	addr string
	// cutOut stops what the station sends, and cutBack what the hub does.
	cutOut, cutBack atomic.Bool
}

func layCable(t *testing.T, hub string) *cable {
	l, err := net.Listen("tcp", freeAddress(t))
	check(t, err)
	t.Cleanup(func() { l.Close() })
	c := &cable{addr: l.Addr().String()}
	go func() {
		for near, err := l.Accept(); err == nil; near, err = l.Accept() {
			far, err := net.Dial("tcp", hub)
			if err != nil {
				near.Close()
				continue
			}
			go carry(far, near, &c.cutOut)
			go carry(near, far, &c.cutBack)
		}
	}()
	return c
}

// carry copies until either end closes. Once it has swallowed anything the
// connection is spoiled, and ends when the cable is mended.
func carry(to, from net.Conn, cut *atomic.Bool) {
	defer to.Close()
	defer from.Close()
	buffer, spoiled := make([]byte, 1<<15), false
	for {
		n, err := from.Read(buffer)
		switch {
		case err != nil:
			return
		case cut.Load():
			spoiled = true
		case spoiled:
			return
		default:
			_, _ = to.Write(buffer[:n]) // the other direction notices a failure
		}
	}
}

func (c *cable) set(out, back bool) {
	c.cutOut.Store(out)
	c.cutBack.Store(back)
}

// storedPassings lists a database's passings by all that names them.
func storedPassings(t *testing.T, path string) (list []string) {
	db, err := store.Open(path)
	check(t, err)
	defer db.Close()
	passings, err := db.Passings(t.Context(), 0, int(db.LastSeq())+1)
	check(t, err)
	for _, p := range passings {
		list = append(list, fmt.Sprint(p.Station, " ", p.Run, " ", p.ID, " ", p.T, " ", p.Hits))
	}
	return list
}

func TestEveryPassingIsStoredOnce(t *testing.T) {
	t.Parallel()
	dir, addr := t.TempDir(), freeAddress(t)
	hub := startChild(t, role{Name: "tower", Path: filepath.Join(dir, "tower.db"), Config: Config{Hub: addr, Secret: secret}})
	var stations []*child
	var cables []*cable
	for _, name := range []string{"hairpin", "chicane", "straight"} {
		c := layCable(t, addr)
		cables = append(cables, c)
		stations = append(stations, startChild(t, role{Name: name, Path: filepath.Join(dir, name+".db"), Config: Config{Join: c.addr, Secret: secret}}))
	}
	car := 0
	// race sends cars past all stations, and returns with the last of them in flight.
	race := func() {
		for range 25 {
			time.Sleep(5 * time.Millisecond)
			for _, s := range stations {
				car++
				fmt.Fprintln(s.in, car)
			}
		}
	}
	announced := func() (sum int64) {
		for _, s := range stations {
			sum += s.stored.Load()
		}
		return sum
	}
	caughtUp := func() bool { return hub.stored.Load() >= announced() }
	restart := func(c *child) {
		c.kill()
		before := c.stored.Load()
		if c.start(); c.stored.Load() < before {
			t.Fatalf("%s had announced %d passings, and has %d after a restart", c.Name, before, c.stored.Load())
		}
	}

	race()
	await(t, "the first passings", caughtUp)
	cables[0].set(true, true)
	cables[1].set(false, true) // its batches arrive, and it never learns so
	race()
	restart(hub)
	race()
	restart(stations[0]) // while cut off
	cables[0].set(false, false)
	cables[1].set(false, false)
	race()
	await(t, "the stations that were cut off", caughtUp)
	cables[2].set(true, false)
	race()
	restart(stations[1])
	cables[2].set(false, false)
	race()
	restart(stations[2])
	race()
	restart(hub)
	race()

	// A station that has just started has stored all that it ever will.
	for _, s := range stations {
		restart(s)
	}
	await(t, "the last passings", caughtUp)
	var want []string
	for _, s := range stations {
		s.kill()
		want = append(want, storedPassings(t, s.Path)...)
	}
	hub.kill()
	got := storedPassings(t, hub.Path)
	slices.Sort(want)
	if slices.Sort(got); !slices.Equal(got, want) || len(want) == 0 {
		t.Errorf("the hub's %d passings are not the stations' %d", len(got), len(want))
	}
	t.Logf("%d passings of %d sent", len(got), car)
}

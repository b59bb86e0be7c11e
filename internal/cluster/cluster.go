// Package cluster joins stations on several machines to one hub, over NATS
// JetStream, and keeps every line's clock corrections up to date.
//
//	station's SQLite -> forwarder -> stream -> hub -> hub's SQLite
//	                    reporter <----------> roll -> timekeeper
//
// A station sends its log in batches, each of which names the record that it
// follows. The hub takes a batch only if that leaves no gap, and notes in the
// same transaction how far it has come. Once a second the station reports its
// health, and the answer says how far that is. If the hub stays short of what was
// sent, the station sends it again. So the stream may lose, repeat or reorder
// anything: the two databases alone make sure that each record is stored once.
package cluster

import (
	"context"
	"log/slog"
	"sync"

	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// Node is a station's part in a cluster.
type Node struct {
	stop  context.CancelFunc
	tasks sync.WaitGroup
	link  *link // nil for a station on its own
}

// Start begins what the settings ask for, and goes on until ctx ends or the node
// is closed. A station on its own opens no socket, and only has its lines'
// clocks aligned. A hub or cluster that cannot be reached is no error: the
// station keeps timing and trying.
func Start(ctx context.Context, cfg Config, st *station.Station, log *slog.Logger) (*Node, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	held, err := st.Recorder.Peers(ctx)
	if err != nil {
		return nil, err
	}
	n := &Node{}
	if cfg.IsHub() || cfg.Join != "" {
		if n.link, err = connect(cfg, st.Name, log); err != nil {
			return nil, err
		}
	}
	ctx, n.stop = context.WithCancel(ctx)
	clocks := newTimekeeper(st, log)
	n.tasks.Go(func() { clocks.run(ctx) })
	others := func() []status.Peer { return nil }
	switch {
	case cfg.IsHub():
		h := newHub(st, n.link, newRoll(held, clocks, log), log)
		n.tasks.Go(func() { h.run(ctx) })
		others = h.peers
	case cfg.Join != "":
		f := newForwarder(origin{st.Name, st.Clock.Now, st.Lines.Live, st.Status.Changed}, st.Recorder, n.link, log)
		n.tasks.Go(func() { f.run(ctx) })
		others = f.peers
	}
	n.tasks.Go(func() {
		wake.Every(ctx, reportEvery, func() { st.Status.SetPeers(append(clocks.ownLines(cfg.IsHub()), others()...)) })
	})
	return n, nil
}

// Close ends the node. What has not been forwarded goes when it next starts.
func (n *Node) Close() error {
	n.stop()
	n.tasks.Wait()
	if n.link == nil {
		return nil
	}
	return n.link.close()
}

// complaint logs a trouble once, however often it recurs, and then its end.
type complaint struct {
	log         *slog.Logger
	began, over string

	mu    sync.Mutex
	cause string
}

// set notes the trouble's cause, or its end if err is nil.
func (c *complaint) set(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case err == nil && c.cause != "":
		c.cause = ""
		c.log.Info(c.over)
	case err != nil && err.Error() != c.cause:
		c.cause = err.Error()
		c.log.Warn(c.began, "cause", c.cause)
	}
}

func (c *complaint) String() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cause
}

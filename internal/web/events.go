package web

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/wake"
)

// heartbeat is how often a watcher is told the station's time, by which it also
// knows that the connection still works.
const heartbeat = 2 * time.Second

// events streams the topics that the request names, until the watcher leaves.
func (s *Server) events(w http.ResponseWriter, r *http.Request) error {
	followed, err := s.broadcastsNamed(r.URL.Query().Get("topics"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold events back
	if r.Method == http.MethodHead {
		return nil
	}
	news := wake.New()
	for i := range followed {
		followed[i] = s.asAllowed(r, followed[i])
		defer followed[i].join(news)()
	}
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()
	sent := make([]*message, len(followed))
	due := []*message{s.clockMessage()}
	for {
		for i, b := range followed {
			if m := b.current(); m != sent[i] {
				due, sent[i] = append(due, m), m
			}
		}
		if !send(w, due) {
			return nil
		}
		due = due[:0]
		select {
		case <-news:
		case <-beat.C:
			due = append(due, s.clockMessage())
		case <-s.stopped:
			return nil
		case <-r.Context().Done():
			return nil
		}
	}
}

// broadcastsNamed reads a list of topics. An empty one means the standings.
func (s *Server) broadcastsNamed(list string) ([]*broadcast, error) {
	if list == "" {
		list = "standings"
	}
	var named []*broadcast
	for name := range strings.SplitSeq(list, ",") {
		i := slices.IndexFunc(s.broadcasts, func(b *broadcast) bool { return b.name == name })
		if i < 0 {
			return nil, refuse(http.StatusBadRequest, "there is no topic %.40q: choose from %v", name, s.broadcasts)
		}
		if !slices.Contains(named, s.broadcasts[i]) {
			named = append(named, s.broadcasts[i])
		}
	}
	return named, nil
}

func (s *Server) clockMessage() *message {
	return newMessage("clock", fmt.Appendf(nil, `{"now":%q}`, s.station.Clock.Now().Format(time.RFC3339Nano)))
}

// send reports whether the watcher is still there.
func send(w http.ResponseWriter, messages []*message) bool {
	for _, m := range messages {
		if _, err := (steadyWriter{w}).Write(m.text); err != nil {
			return false
		}
	}
	return http.NewResponseController(w).Flush() == nil
}

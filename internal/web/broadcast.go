package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/wake"
)

// refreshEvery bounds the age of state that moves without any event, such as a spectrum.
const refreshEvery = time.Second

// broadcast reads and encodes one topic once for all its watchers. It keeps only
// the latest state, so a slow watcher skips states, holds no memory and delays
// nobody, and one that comes back is up to date with its first message.
type broadcast struct {
	topic
	log    *slog.Logger
	joined wake.Signal

	mu       sync.Mutex
	watchers map[wake.Signal]bool
	latest   *message // nil while nobody watches
}

// message is a server-sent event. It is compared by address.
type message struct{ text []byte }

func newMessage(name string, data []byte) *message {
	return &message{fmt.Appendf(nil, "event: %s\ndata: %s\n\n", name, data)}
}

func newBroadcast(t topic, log *slog.Logger) *broadcast {
	return &broadcast{topic: t, log: log, joined: wake.New(), watchers: map[wake.Signal]bool{}}
}

// run follows the station until ctx ends. The channel that changed returns is
// closed at the station's next change.
func (b *broadcast) run(ctx context.Context, changed func() <-chan struct{}) {
	for ctx.Err() == nil {
		if !b.watched() {
			select {
			case <-b.joined:
			case <-ctx.Done():
			}
			continue
		}
		next := changed() // before the reading, so that no change falls between the two
		b.publish(ctx)
		select {
		case <-time.After(b.pace):
		case <-ctx.Done():
		}
		select {
		case <-next:
		case <-b.joined:
		case <-time.After(refreshEvery - b.pace):
		case <-ctx.Done():
		}
	}
}

func (b *broadcast) publish(ctx context.Context) {
	m, err := b.encode(ctx)
	if err != nil {
		if ctx.Err() == nil {
			b.log.Warn("the page cannot be updated", "topic", b.name, "cause", err)
		}
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.watchers) == 0 || b.latest != nil && bytes.Equal(m.text, b.latest.text) {
		return
	}
	b.latest = m
	for watcher := range b.watchers {
		watcher.Send()
	}
}

func (b *broadcast) encode(ctx context.Context) (*message, error) {
	state, err := b.read(ctx)
	if err != nil {
		return nil, err
	}
	data, err := json.Marshal(state)
	return newMessage(b.name, data), err
}

// join signals a watcher whenever there is a new message, until leave is called.
func (b *broadcast) join(watcher wake.Signal) (leave func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.watchers[watcher] = true
	if b.latest == nil {
		b.joined.Send()
	}
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.watchers, watcher)
		if len(b.watchers) == 0 {
			b.latest = nil
		}
	}
}

func (b *broadcast) watched() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.watchers) > 0
}

func (b *broadcast) current() *message {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.latest
}

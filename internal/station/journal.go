package station

import (
	"context"
	"log/slog"
	"sync"
)

// journalQueue is how many messages may wait before further ones are dropped.
const journalQueue = 256

// journal writes the log on a goroutine of its own. A console can stop taking
// output for as long as it likes (one click does that on Windows), and must not
// stop the timing with it.
type journal struct {
	log     *slog.Logger
	entries chan func()
	closing chan struct{}
	close   func()
}

func newJournal(log *slog.Logger) *journal {
	j := &journal{log: log, entries: make(chan func(), journalQueue), closing: make(chan struct{})}
	var writer sync.WaitGroup
	writer.Go(j.write)
	j.close = sync.OnceFunc(func() {
		close(j.closing)
		writer.Wait()
	})
	return j
}

func (j *journal) tell(level slog.Level, message string, args ...any) {
	select {
	case j.entries <- func() { j.log.Log(context.Background(), level, message, args...) }:
	default:
	}
}

func (j *journal) write() {
	for {
		select {
		case entry := <-j.entries:
			entry()
		case <-j.closing:
			for len(j.entries) > 0 {
				(<-j.entries)()
			}
			return
		}
	}
}

package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// A full stream refuses more, and the stations keep their records until it has room.
	memoryStreamBytes = 64 << 20
	fileStreamBytes   = 256 << 20

	consumerName = "hub"
	// prefetch is how many batches may wait in the hub's memory.
	prefetch = 500
	// importRecords is about the most that one transaction takes. More would
	// spare the disk, and keep the hub's own passings waiting.
	importRecords = 2000
)

// hub answers the stations' reports, and stores their batches.
type hub struct {
	st   *station.Station
	link *link
	log  *slog.Logger
	roll *roll

	trouble complaint
	busy    atomic.Bool
	// answering is set once the hub listens for reports.
	answering bool
}

func newHub(st *station.Station, l *link, r *roll, log *slog.Logger) *hub {
	return &hub{
		st: st, link: l, log: log, roll: r,
		trouble: complaint{log: log, began: "the hub cannot take the stations' records for now", over: "the hub is taking records again"},
	}
}

func (h *hub) run(ctx context.Context) {
	wake.Every(ctx, retryEvery, func() {
		err := h.serve(ctx)
		if errors.Is(err, context.DeadlineExceeded) {
			err = errors.New("JetStream does not answer; a cluster takes some seconds to choose a leader")
		}
		if ctx.Err() == nil {
			h.trouble.set(err)
		}
	})
}

// serve takes batches until something fails.
func (h *hub) serve(ctx context.Context) error {
	if err := h.link.down(); err != nil {
		return err
	}
	if !h.answering {
		if _, err := h.link.ask(ctx, report{}); !errors.Is(err, errNoHub) {
			return cmp.Or(err, errors.New("another hub runs on this cluster: give each its own --track"))
		}
	}
	consumer, err := h.openConsumer(ctx)
	if err != nil {
		return err
	}
	if !h.answering {
		if _, err := h.link.conn.Subscribe(h.link.reports, h.answer); err != nil {
			return err
		}
		if h.answering = true; h.link.embedded == nil {
			h.log.Info("stations can join through the cluster", "stream", h.link.stream)
		}
	}
	return h.consume(ctx, consumer)
}

// openConsumer makes a new consumer, which begins at the oldest batch that was
// not acknowledged. An old one would bring those later, and out of order.
func (h *hub) openConsumer(ctx context.Context) (jetstream.Consumer, error) {
	stream, err := h.link.js.Stream(ctx, h.link.stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = h.createStream(ctx)
	}
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, jetstream.ErrJetStreamNotEnabled
	} else if err != nil {
		return nil, err
	}
	if err := stream.DeleteConsumer(ctx, consumerName); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	return stream.CreateConsumer(ctx, jetstream.ConsumerConfig{Durable: consumerName, MaxAckPending: 4 * prefetch})
}

func (h *hub) createStream(ctx context.Context) (jetstream.Stream, error) {
	config := jetstream.StreamConfig{
		Name: h.link.stream, Subjects: []string{h.link.batches},
		Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, MaxBytes: fileStreamBytes,
	}
	if h.link.embedded != nil {
		config.Storage, config.MaxBytes = jetstream.MemoryStorage, memoryStreamBytes
	}
	if h.link.conn.ConnectedClusterName() != "" {
		config.Replicas = 3
	}
	return h.link.js.CreateStream(ctx, config)
}

func (h *hub) consume(ctx context.Context, consumer jetstream.Consumer) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	inbox := make(chan jetstream.Msg, prefetch)
	consuming, err := consumer.Consume(
		func(m jetstream.Msg) {
			select {
			case inbox <- m:
			case <-ctx.Done():
			}
		},
		jetstream.PullMaxMessages(prefetch), jetstream.PullHeartbeat(reportEvery),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { fail(err) }),
	)
	if err != nil {
		return err
	}
	defer consuming.Stop()
	h.busy.Store(false)
	h.trouble.set(nil)
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case first := <-inbox:
			h.take(ctx, first, inbox)
		}
	}
}

// take stores the batches that are waiting, in one transaction.
func (h *hub) take(ctx context.Context, first jetstream.Msg, inbox <-chan jetstream.Msg) {
	messages, held := []jetstream.Msg{first}, map[string]mark{}
	records := h.admit(first, held)
	for len(inbox) > 0 && len(records) < importRecords {
		m := <-inbox
		messages, records = append(messages, m), append(records, h.admit(m, held)...)
	}
	h.busy.Store(len(inbox) > 0)
	for len(records) > 0 {
		err := h.st.Recorder.Import(ctx, records)
		if ctx.Err() != nil && err != nil {
			return
		}
		if h.trouble.set(err); err == nil {
			break
		}
		wake.Sleep(ctx, reportEvery)
	}
	h.roll.hold(held)
	for _, m := range messages {
		_ = m.Ack() // else the batch comes again, and brings nothing new
	}
}

// admit returns a message's new records, and notes in held how far they go.
func (h *hub) admit(m jetstream.Msg, held map[string]mark) []store.Record {
	b, err := unmarshalBatch(m.Data())
	if err != nil {
		h.log.Warn("a station's batch cannot be read", "cause", err)
		return nil
	}
	last, ok := held[b.station]
	if !ok {
		last = h.roll.held(b.station)
	}
	records := b.beyond(last)
	if len(records) > 0 {
		held[b.station] = markOf(records[len(records)-1])
	}
	return records
}

func (h *hub) answer(m *nats.Msg) {
	arrived := h.st.Clock.Now()
	a := answer{TakesApproaches: true}
	r, err := unmarshalReport(m.Data)
	if err == nil {
		a.Held, err = h.roll.call(r, arrived)
	}
	if err != nil {
		a.Refusal = err.Error()
	}
	a.Busy = h.busy.Load() || h.trouble.String() != ""
	a.Stamp = stamp{h.roll.process, h.st.Clock.Now()}
	if data, err := json.Marshal(a); err == nil {
		_ = m.Respond(data) // else the station asks again
	}
}

// peers returns the stations' rows for the hub's page, after one for the hub's own trouble.
func (h *hub) peers() (rows []status.Peer) {
	if cause := h.trouble.String(); cause != "" {
		rows = []status.Peer{{Station: h.st.Name, Problem: "the hub cannot take records: " + cause, Needed: true}}
	}
	rules, stations := h.st.Control.Rules(), h.roll.peers(h.st.Clock.Now())
	if heat := h.st.Control.Snapshot().Current; heat != nil && heat.Stop.IsZero() {
		rules = heat.Rules
	}
	return slices.Concat(rows, withNeeded(stations, slices.Concat(rules.Finish, rules.Splits)))
}

// withNeeded marks the rows of those lines of a race that are at other stations,
// and adds one for each that no station stands for.
func withNeeded(rows []status.Peer, lines []string) []status.Peer {
	for _, label := range lines {
		name, line, remote := strings.Cut(label, "/")
		if !remote {
			continue
		}
		// A station that has reported no lines has a row that says so.
		if i := slices.IndexFunc(rows, func(p status.Peer) bool { return p.Station == name && (p.Line == line || p.Line == "") }); i >= 0 {
			rows[i].Needed = true
		} else {
			rows = append(rows, status.Peer{Station: name, Line: line, Needed: true,
				Problem: "the race uses this line, but no such source has joined: check the names in --station and --source"})
		}
	}
	return rows
}

package web

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// healthz fails while the record cannot be saved, or a line is down.
func (s *Server) healthz(w http.ResponseWriter, r *http.Request) {
	var faults []string
	health := s.health()
	if !s.guard.hasToken(r) {
		health = publicHealth(health)
	}
	a := alarmsOf(health)
	if a.Disk != nil {
		faults = append(faults, "the record cannot be saved: "+a.Disk.Error)
	}
	for _, down := range a.Down {
		faults = append(faults, fmt.Sprintf("line %s is down: %s", down.Line, down.Problem))
	}
	if faults != nil {
		http.Error(w, strings.Join(faults, "\n"), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

func (s *Server) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(s.collect),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

func (s *Server) collect(out chan<- prometheus.Metric) {
	health := s.health()
	m := meter{out: out}
	m.counter("passings_total", "Passings in the record.", float64(s.station.Recorder.LastSeq()))
	m.gauge("unsaved_passings", "Passings held in memory only.", float64(health.Disk.Unsaved))
	m.flag("disk_ok", "Whether the record can be saved.", health.Disk.Error == "")
	m.gauge("watchers", "Open streams of live events.", float64(len(s.watchers)))
	for _, line := range health.Lines {
		m.labels = prometheus.Labels{"line": line.Name}
		m.flag("line_up", "Whether the line's source is delivering.", line.State == lines.Listening)
		m.counter("line_lost_seconds_total", "Time for which samples were lost.", line.LostS)
		m.counter("line_reopens_total", "Times that the source was opened again.", float64(line.Reopens))
		for _, status := range line.Statuses {
			m.labels = prometheus.Labels{"line": line.Name, "protocol": string(status.Protocol)}
			m.gauge("line_noise_dbfs", "Noise floor, relative to full scale.", status.NoiseDB)
			m.gauge("line_clipped_ratio", "Share of readings at full scale in the last second.", status.ClippedPct/100)
			m.gauge("line_frames_per_second", "Frames decoded in the last second.", float64(status.Decoded))
		}
	}
	for _, peer := range health.Peers {
		m.labels = prometheus.Labels{"station": peer.Station, "line": peer.Line}
		m.flag("peer_online", "Whether a station's line is in touch.", peer.Online)
		m.gauge("peer_backlog_records", "Records that have yet to reach the hub.", float64(peer.Backlog))
		m.gauge("peer_clock_error_seconds", "Bound on the error of the line's clock.", peer.ClockErrorS)
	}
}

// meter sends metrics with the labels of the moment.
type meter struct {
	out    chan<- prometheus.Metric
	labels prometheus.Labels
}

func (m meter) counter(name, help string, value float64) {
	m.send(prometheus.CounterValue, name, help, value)
}

func (m meter) gauge(name, help string, value float64) {
	m.send(prometheus.GaugeValue, name, help, value)
}

func (m meter) flag(name, help string, set bool) {
	value := 0.0
	if set {
		value = 1
	}
	m.gauge(name, help, value)
}

func (m meter) send(kind prometheus.ValueType, name, help string, value float64) {
	desc := prometheus.NewDesc("lapwing_"+name, help, nil, m.labels)
	metric, err := prometheus.NewConstMetric(desc, kind, value)
	if err != nil {
		metric = prometheus.NewInvalidMetric(desc, err)
	}
	m.out <- metric
}

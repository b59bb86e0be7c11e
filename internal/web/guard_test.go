package web

import (
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestEveryChangeNeedsTheToken(t *testing.T) {
	r := newRig(t)
	fill := strings.NewReplacer("{id}", "current", "{transponder}", "1", "{line}", "finish")
	for route := range r.server.commands() {
		for _, authorization := range []string{"", "Bearer ", "Bearer " + r.Token() + "x", "Basic " + r.Token()} {
			request := r.request(fill.Replace(route), `{"name": "Red buggy"}`)
			request.Header.Set("Authorization", authorization)
			if got := r.send(request); got.status != http.StatusUnauthorized {
				t.Errorf("%s with %q answers %d", route, authorization, got.status)
			}
		}
	}
	if len(r.Races())+len(r.Control.Snapshot().Names.Drivers()) > 0 {
		t.Error("a refused request changed something")
	}
	printed, err := url.Parse(r.server.URL())
	if err != nil || printed.Host != r.addr || printed.Query().Get("token") != r.Token() || r.server.WatchURLs() != nil {
		t.Errorf("the addresses are %s and %v", r.server.URL(), r.server.WatchURLs())
	}
}

func TestAnyoneMayWatchButNeverLearnsTheToken(t *testing.T) {
	r := newRig(t)
	r.start(`{}`)
	r.cross("finish", "1", 1)
	r.must(http.StatusOK, "POST meetings", `{`+twoClasses+`}`)
	r.must(http.StatusOK, "POST championships", `{"name": "Series", "meetings": [1], "points": [1]}`)
	fill := strings.NewReplacer("flights/{id}", "flights/"+r.fly(), "{id}", "current", "{seq}", "1", "{n}", "1", "{member}", "1")
	routes := []string{"/", "/healthz", "/metrics"}
	for path := range r.server.readings() {
		if path != "events" {
			routes = append(routes, fill.Replace(path))
		}
	}
	for _, route := range routes {
		request := r.request("GET "+route+"?a=finish&b=split", "") // a comparison needs its lines
		request.Header.Del("Authorization")
		if got := r.send(request); got.status != http.StatusOK || strings.Contains(got.body, r.Token()) {
			t.Errorf("%s answers %d: %.200s", route, got.status, got.body)
		}
	}
}

// The names are only sent as headers: every request goes to the rig's own address.
func TestHostAndOrigin(t *testing.T) {
	r := newRig(t)
	for _, c := range []struct {
		host, origin string
		admitted     bool
	}{
		{"localhost:8420", "", true},
		{"LOCALHOST.", "", true},
		{"192.0.2.7:8420", "http://192.0.2.7:8420", true},
		{"[::1]:8420", "http://[::1]:8420", true},
		{"[::1]", "", true},
		{"timing.example", "https://timing.example", true},
		{"rebound.example:8420", "http://rebound.example:8420", false},
		{"localhost.rebound.example", "", false},
		{"127.0.0.1.rebound.example", "", false},
		{"localhost:8420", "http://other.example", false},
		{"localhost:8420", "http://localhost:9000", false},
		{"localhost:8420", "null", false},
	} {
		for _, route := range []string{"GET races", "POST races"} {
			request := r.request(route, "{}")
			request.Host = c.host
			request.Header.Set("Origin", c.origin)
			if got := r.send(request); got.status != map[bool]int{true: http.StatusOK, false: http.StatusForbidden}[c.admitted] {
				t.Errorf("%s to %q from %q answers %d: %s", route, c.host, c.origin, got.status, got.body)
			}
		}
	}
}

func TestThePageIsServedWithItsPolicyAndCached(t *testing.T) {
	r := newRig(t)
	got := r.send(r.request("GET /main.js", ""))
	if !strings.HasPrefix(got.header.Get("Content-Type"), "text/javascript") || got.header.Get("Content-Security-Policy") != contentPolicy {
		t.Errorf("a module comes with %v", got.header)
	}
	again := r.request("GET /main.js", "")
	again.Header.Set("If-None-Match", got.header.Get("ETag"))
	if got := r.send(again); got.status != http.StatusNotModified {
		t.Errorf("an unchanged module answers %d", got.status)
	}
	r.must(http.StatusNotFound, "GET /lib/", "")
}

func TestClientsAreLimited(t *testing.T) {
	r := newRig(t)
	for range maxWatchers - 1 {
		r.server.watchers <- struct{}{}
	}
	last := r.watch("")
	r.must(http.StatusServiceUnavailable, "GET events", "", "1000 watchers")
	r.must(http.StatusOK, "POST races", "{}") // race control gets through a full house
	last.Close()
	r.await("the seat to be freed", func() bool { return len(r.server.watchers) < maxWatchers })
	r.watch("")

	r.server.port.mu.Lock()
	for range maxConnections {
		conn, _ := net.Pipe()
		r.server.port.connections[conn] = true
	}
	r.server.port.mu.Unlock()
	if response, err := (&http.Transport{}).RoundTrip(r.request("GET /healthz", "")); err == nil {
		response.Body.Close()
		t.Error("a connection beyond the limit was served")
	}
}

func FuzzHost(f *testing.F) {
	for _, seed := range []string{"LocalHost.:8420", "[::1]", "127.0.0.1.rebound.example", "[fe80::1%eth0]:1"} {
		f.Add(seed)
	}
	g := guard{hosts: []string{"localhost"}}
	f.Fuzz(func(t *testing.T, name string) {
		// A browser sends no zone, and so no percent sign.
		if host := name + ".rebound.example"; !strings.ContainsAny(name, ":%") && g.knowsHost(&http.Request{Host: host + ":8420"}) {
			t.Errorf("%q is admitted", host)
		}
		if admitted := g.knowsHost(&http.Request{Host: name}); admitted && !strings.ContainsAny(name, ".:") && !strings.Contains(strings.ToLower(name), "localhost") {
			t.Errorf("%q is admitted", name)
		}
	})
}

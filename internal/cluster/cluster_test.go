package cluster

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/status"
)

func TestForwardsAndShowsHealth(t *testing.T) {
	t.Parallel()
	addr := freeAddress(t)
	turn := startRig(t, "turn", "", Config{Join: addr, Secret: secret})
	turn.pass(1, 600) // before there is a hub
	turn.awaitProblem("nothing answers")
	hub := startRig(t, "tower", "", Config{Hub: addr, Secret: secret})
	turn.pass(601, 610)
	hub.awaitPassings(610)
	await(t, "the station's row", func() bool {
		return slices.ContainsFunc(hub.Health().Peers, func(p status.Peer) bool {
			return p.Station == "turn" && p.Line == "loop" && p.Online && p.Backlog == 0 && p.ClockBasis != "" && p.Problem == ""
		})
	})
	turn.stop()
	hub.awaitProblem("no contact")
}

func TestDatabasesAreReplaced(t *testing.T) {
	t.Parallel()
	addr, db := freeAddress(t), filepath.Join(t.TempDir(), "hub.db")
	hubCfg, join := Config{Hub: addr, Secret: secret}, Config{Join: addr, Secret: secret}
	hub, turn := startRig(t, "tower", db, hubCfg), startRig(t, "turn", "", join)
	turn.pass(1, 20)
	hub.awaitPassings(20)
	turn.stop()
	hub.stop()

	// A new database numbers its records from 1 again.
	hub, turn = startRig(t, "tower", db, hubCfg), startRig(t, "turn", "", join)
	turn.pass(21, 50)
	hub.awaitPassings(50)
	hub.stop()

	// A new hub gets all that the station has.
	startRig(t, "tower", "", hubCfg).awaitPassings(30)
}

func TestTwoStationsOfOneName(t *testing.T) {
	t.Parallel()
	addr := freeAddress(t)
	hub := startRig(t, "tower", "", Config{Hub: addr, Secret: secret})
	first := startRig(t, "raspberrypi", "", Config{Join: addr, Secret: secret})
	first.pass(1, 5)
	hub.awaitPassings(5)
	second := startRig(t, "raspberrypi", "", Config{Join: addr, Secret: secret})
	second.pass(6, 9)
	second.awaitProblem("its own --station")
	hub.awaitProblem("under this name")
	hub.awaitPassings(5)
}

// certificate writes a self-signed certificate for an address, and its key.
func certificate(t *testing.T, ip string) (certFile, keyFile string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.ParseIP(ip)}}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	certFile, keyFile = filepath.Join(t.TempDir(), "hub.crt"), filepath.Join(t.TempDir(), "hub.key")
	check(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), 0o600))
	check(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
	return certFile, keyFile
}

func TestSecretAndTLS(t *testing.T) {
	t.Parallel()
	cert, key := certificate(t, "127.0.0.1")
	otherCert, otherKey := certificate(t, "127.0.0.2")
	addr, plainAddr, otherAddr := freeAddress(t), freeAddress(t), freeAddress(t)
	hub := startRig(t, "tower", "", Config{Hub: addr, Secret: secret, Cert: cert, Key: key})
	plain := startRig(t, "plain", "", Config{Hub: plainAddr, Secret: secret})
	startRig(t, "misnamed", "", Config{Hub: otherAddr, Secret: secret, Cert: otherCert, Key: otherKey})
	refused := map[*rig]string{}
	for cfg, problem := range map[Config]string{
		{Join: addr, Secret: "not the secret", CA: cert}: "secret was refused",
		{Join: addr, Secret: secret, CA: otherCert}:      "not trusted",
		{Join: addr, Secret: secret}:                     "not trusted",
		{Join: otherAddr, Secret: secret, CA: otherCert}: "join by the name or address",
		{Join: plainAddr, Secret: secret, CA: cert}:      "has no certificate",
		{Join: plainAddr, Secret: secret, Track: "oval"}: "same --track",
	} {
		r := startRig(t, "stranger", "", cfg)
		r.pass(100, 101)
		refused[r] = problem
	}
	for r, problem := range refused {
		r.awaitProblem(problem)
		r.stop()
	}
	startRig(t, "turn", "", Config{Join: addr, Secret: secret, CA: cert}).pass(1, 3)
	hub.awaitPassings(3)
	plain.awaitPassings(0)
}

func TestExistingClusterLosesANode(t *testing.T) {
	t.Parallel()
	nats := startNATS(t)
	via := Config{HubVia: nats.urls, Secret: secret}
	hub, turn := startRig(t, "tower", "", via), startRig(t, "turn", "", Config{Join: nats.urls, Secret: secret})
	turn.pass(1, 100)
	hub.awaitPassings(100)
	second := startRig(t, "second", "", via)
	second.awaitProblem("another hub")
	second.stop()
	nats.leader().kill()
	turn.pass(101, 200)
	hub.awaitPassings(200)
}

func TestWrongSettings(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer taken.Close()
	st, err := station.Open(station.Config{})
	check(t, err)
	defer st.Close()
	addr, missing := taken.Addr().String(), filepath.Join(t.TempDir(), "missing.crt")
	for cfg, want := range map[Config]string{
		{Hub: addr, Join: addr, Secret: secret}:                  "only one",
		{Hub: addr}:                                              "needs a secret",
		{Join: addr}:                                             "needs either a secret",
		{Hub: "127.0.0.1", Secret: secret}:                       "needs a port",
		{Hub: "127.0.0.1:0", Secret: secret}:                     "needs a port",
		{Join: ",", Secret: secret}:                              "HOST:PORT",
		{Join: "http://" + addr, Secret: secret}:                 "HOST:PORT",
		{Hub: addr, Secret: secret, Track: "a.>"}:                "--track",
		{Hub: addr, Secret: secret, Cert: missing}:               "go together",
		{Hub: addr, Secret: secret, Cert: missing, Key: missing}: "missing.crt",
		{Join: addr, Secret: secret, CA: missing}:                "missing.crt",
		{Hub: addr, Secret: secret}:                              "cannot listen",
	} {
		// Settings that must not get as far as a socket are only checked.
		err := cfg.Check()
		if err == nil && (want == "missing.crt" || want == "cannot listen") {
			_, err = Start(t.Context(), cfg, st, quiet)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", cfg, err, want)
		}
	}
}

func TestStandingsMendThemselves(t *testing.T) {
	t.Parallel()
	addr := freeAddress(t)
	hub, cable := startRig(t, "tower", "", Config{Hub: addr, Secret: secret}), layCable(t, addr)
	_, err := control.NewRace(race.Rules{Finish: []string{"loop"}, Splits: []string{"turn/loop"}}).Commit(context.Background(), hub.Control)
	check(t, err)
	_, err = control.StartRace(0).Commit(context.Background(), hub.Control)
	check(t, err)
	cable.set(true, true)
	turn := startRig(t, "turn", "", Config{Join: cable.addr, Secret: secret})
	for _, r := range []*rig{hub, turn, hub} {
		time.Sleep(300 * time.Millisecond) // to drive the sector
		r.pass(7, 7)
	}
	sectors := func() []race.Sector {
		standings, err := hub.Control.Settled().Standings(t.Context(), 0)
		if check(t, err); len(standings.Rows) == 0 || len(standings.Rows[0].Laps) == 0 {
			return nil
		}
		return standings.Rows[0].Laps[0].Sectors
	}
	await(t, "the lap", func() bool { return len(sectors()) == 2 })
	if s := sectors(); s[0].TimeS != 0 {
		t.Fatalf("the sectors are %+v while the station is cut off", s)
	}
	cable.set(false, false)
	// With no time codes they rest on network time, and must say so.
	await(t, "the sectors", func() bool {
		s := sectors()
		return s[0].TimeS > 0 && s[1].TimeS > 0 && s[0].PoorClock && s[1].PoorClock
	})
}

func TestStreamLosesWhatItAcknowledged(t *testing.T) {
	t.Parallel()
	addr := freeAddress(t)
	join := Config{Join: addr, Secret: secret}
	hub, turn := startRig(t, "tower", "", Config{Hub: addr, Secret: secret}), startRig(t, "turn", "", join)
	turn.pass(1, 5)
	hub.awaitPassings(5)

	l, err := connect(join, "test", quiet)
	check(t, err)
	defer l.close()
	await(t, "a connection", l.conn.IsConnected)
	stream, err := l.js.Stream(t.Context(), l.stream)
	check(t, err)
	listenOn := func(subject string) {
		config := stream.CachedInfo().Config
		config.Subjects = []string{subject}
		_, err := l.js.UpdateStream(t.Context(), config)
		check(t, err)
	}
	// The test takes the stream's place for one batch.
	batches, err := l.conn.SubscribeSync(l.batches)
	check(t, err)
	listenOn("elsewhere")
	turn.pass(6, 6)
	lost, err := batches.NextMsg(time.Minute)
	check(t, err)
	check(t, lost.Respond([]byte(`{"stream":"lost","seq":1}`)))
	listenOn(l.batches)

	turn.pass(7, 10)
	hub.awaitPassings(10)
}

func TestOnlyTheRacesLinesAreNeeded(t *testing.T) {
	rows := withNeeded([]status.Peer{{Station: "turn", Line: "loop"}, {Station: "turn", Line: "pit"}, {Station: "hill"}, {Station: "old"}},
		[]string{"finish", "turn/loop", "hill/loop", "bridge/loop"})
	var needed []string
	for _, p := range rows {
		if p.Needed {
			needed = append(needed, p.Station+"/"+p.Line)
		}
	}
	if !slices.Equal(needed, []string{"turn/loop", "hill/", "bridge/loop"}) || !strings.Contains(rows[4].Problem, "no such source") {
		t.Errorf("the rows are %+v", rows)
	}
}

package cluster

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/lapwing-timing/lapwing/internal/station/recorder"
)

const childVariable = "LAPWING_TEST_CHILD"

// role is what a child process is: a station, or a NATS server if it has Routes.
type role struct {
	Name, Path string
	Config     Config
	Route      string
	Routes     []string
}

func TestMain(m *testing.M) {
	settings := os.Getenv(childVariable)
	if settings == "" {
		// These tests mostly wait, so all run at once however few the cores. A -parallel flag still counts.
		_ = flag.Set("test.parallel", "32") // the flag exists, and takes a number
		os.Exit(m.Run())
	}
	var r role
	err := json.Unmarshal([]byte(settings), &r)
	if err == nil && r.Routes != nil {
		err = r.beServer()
	} else if err == nil {
		err = r.beStation()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, r.Name, err)
		os.Exit(1)
	}
}

// beStation hears a passing for each number on its input, and prints how many it has stored.
func (r role) beStation() error {
	st, err := openRig(r.Name, r.Path, r.Config)
	if err != nil {
		return err
	}
	defer st.stop()
	st.Recorder.Subscribe(context.Background(), func(recorder.Update) { fmt.Println(st.Recorder.LastSeq()) })
	fmt.Println(st.Recorder.LastSeq())
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		id, _ := strconv.Atoi(lines.Text())
		st.pass(id, id)
	}
	return nil
}

func (r role) beServer() error {
	host, port, _ := r.Config.listenAddress()
	_, routePort, _ := Config{Hub: r.Route}.listenAddress()
	s, err := server.NewServer(&server.Options{
		ServerName: r.Name, Host: host, Port: port, Authorization: secret, NoSigs: true, NoLog: true,
		JetStream: true, StoreDir: r.Path,
		Cluster: server.ClusterOpts{Name: "club", Host: host, Port: routePort},
		Routes:  server.RoutesFromStr("nats://" + strings.Join(r.Routes, ",nats://")),
	})
	if err != nil {
		return err
	}
	s.Start()
	fmt.Println(0)
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

// child is this test program as another process, which ends with its input at the latest.
type child struct {
	role
	tb testing.TB
	in io.Writer
	// stored is the last number that it printed.
	stored atomic.Int64
	// kill ends it without warning.
	kill func()
}

func startChild(tb testing.TB, r role) *child {
	c := &child{role: r, tb: tb}
	c.start()
	return c
}

func (c *child) start() {
	settings, err := json.Marshal(c.role)
	check(c.tb, err)
	cmd := exec.Command(os.Args[0])
	// A killed hub leaves its server's folder behind.
	temp := c.tb.TempDir()
	cmd.Env, cmd.Stderr = append(os.Environ(), childVariable+"="+string(settings), "TMPDIR="+temp, "TMP="+temp), os.Stderr
	c.in, err = cmd.StdinPipe()
	check(c.tb, err)
	out, err := cmd.StdoutPipe()
	check(c.tb, err)
	c.stored.Store(-1)
	check(c.tb, cmd.Start())
	var reading sync.WaitGroup
	reading.Go(func() {
		for lines := bufio.NewScanner(out); lines.Scan(); {
			n, _ := strconv.ParseInt(lines.Text(), 10, 64)
			c.stored.Store(max(n, c.stored.Load()))
		}
	})
	c.kill = sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		reading.Wait()
		_ = cmd.Wait()
	})
	c.tb.Cleanup(c.kill)
	await(c.tb, c.Name+" to start", func() bool { return c.stored.Load() >= 0 })
}

// natsCluster is three NATS servers on loopback, as a club might have them already.
type natsCluster struct {
	tb      testing.TB
	servers map[string]*child
	urls    string
}

func startNATS(tb testing.TB) *natsCluster {
	var clients, routes []string
	for range 3 {
		clients, routes = append(clients, freeAddress(tb)), append(routes, freeAddress(tb))
	}
	c := &natsCluster{tb, map[string]*child{}, strings.Join(clients, ",")}
	for i := range clients {
		name := fmt.Sprint("node", i)
		c.servers[name] = startChild(tb, role{name, tb.TempDir(), Config{Hub: clients[i]}, routes[i], routes})
	}
	return c
}

// leader returns the server that leads the stream.
func (c *natsCluster) leader() (leader *child) {
	l, err := connect(Config{Join: c.urls, Secret: secret}, "test", quiet)
	check(c.tb, err)
	defer l.close()
	await(c.tb, "a leader", func() bool {
		if stream, err := l.js.Stream(context.Background(), l.stream); err == nil {
			leader = c.servers[stream.CachedInfo().Cluster.Leader]
		}
		return leader != nil
	})
	return leader
}

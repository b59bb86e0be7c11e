package web

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/stationtest"
)

// childVariable makes the test program a station. It holds its address and its database.
const childVariable = "LAPWING_TEST_STATION"

func TestMain(m *testing.M) {
	addr, db, isChild := strings.Cut(os.Getenv(childVariable), " ")
	if !isChild {
		os.Exit(m.Run())
	}
	if err := beStation(addr, db); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// beStation prints its page's address. For each line of its input it then hears those
// cars cross the line, one after another, and answers once that is stored.
func beStation(addr, db string) error {
	line, ready := stationtest.Line("finish")
	s, err := station.Open(station.Config{DB: db, Lines: []lines.Line{line}})
	if err != nil {
		return err
	}
	server, err := Listen(addr, s, Options{})
	if err != nil {
		return errors.Join(err, s.Close())
	}
	origin := s.Clock.Now().Truncate(time.Microsecond)
	go func() { panic(s.Run(context.Background())) }()
	go func() { panic(server.Serve(context.Background())) }()
	emit := <-ready
	fmt.Println(server.URL())
	for input := bufio.NewScanner(os.Stdin); input.Scan(); fmt.Println() {
		cars := strings.Fields(input.Text())
		last := s.Recorder.LastSeq() + int64(len(cars))
		for _, car := range cars {
			time.Sleep(time.Millisecond) // no two at the same moment
			now := s.Clock.Now()
			emit(&event.Passing{Header: event.Header{Protocol: event.OpenStint, ID: car, Time: now, T: now.Sub(origin).Seconds()}, Hits: 3})
		}
		for changed := s.Status.Changed(); s.Recorder.LastSeq() < last; changed = s.Status.Changed() {
			<-changed
		}
	}
	return nil
}

// child is a station in a process of its own, which can be killed.
type child struct {
	tb      testing.TB
	url     string
	process *exec.Cmd
	input   io.Writer
	output  *bufio.Scanner
}

func startChild(tb testing.TB, addr, db string) *child {
	program, err := os.Executable()
	c := &child{tb: tb, process: exec.Command(program)}
	c.process.Env, c.process.Stderr = append(os.Environ(), childVariable+"="+addr+" "+db), os.Stderr
	input, inputErr := c.process.StdinPipe()
	output, outputErr := c.process.StdoutPipe()
	if err := errors.Join(err, inputErr, outputErr, c.process.Start()); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(c.kill)
	c.input, c.output = input, bufio.NewScanner(output)
	c.url = c.answer()
	return c
}

func (c *child) answer() string {
	c.tb.Helper()
	if !c.output.Scan() {
		c.tb.Fatal("the station has ended")
	}
	return c.output.Text()
}

func (c *child) hear(cars ...string) {
	c.tb.Helper()
	fmt.Fprintln(c.input, strings.Join(cars, " "))
	c.answer()
}

// kill is kill -9.
func (c *child) kill() {
	_ = c.process.Process.Kill() // it may be gone already
	_ = c.process.Wait()         // which says that it was killed
}

package main

import (
	"context"
	"flag"
	"io"
	"math"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
)

var slowdown = flag.Float64("slowdown", 0, "run TestASlowStationKeepsUp, with one core that is so many times slower")

// A station gets a small share of one core, and a radio that does not wait for it. Sixteen cars
// stand on the grid beside a charger, with the front rows heard, and then start.
func TestASlowStationKeepsUp(t *testing.T) {
	if *slowdown == 0 {
		t.Skip("takes half a minute of real time: give -slowdown 20")
	}
	// The last car crosses 1.6 s after the start, and a passing with an unclear shape is held for 4 s.
	const cars, startS, sceneS, askAtS = 16, 12, 16, 20
	const allowedLagS = 3 // of the latest status, which comes once a second
	var grid []loopsim.Crossing
	for i := range cars {
		car := loopsim.NewCar([]event.Protocol{event.OpenStint, event.RC3}[i%2], uint32(1_000_003+290_011*i))
		car.PeakSNRdB = 28 + float64(5*i%12)
		behindM, push := 0.5+0.35*float64(i), 5+float64(i%5)
		takesS := math.Sqrt(2 * behindM / push)
		grid = append(grid, loopsim.Crossing{Car: car, T: startS + takesS, SpeedMPS: push * takesS, StandsM: behindM})
	}
	charger := loopsim.Faults{Charger: true}
	scene, _ := io.ReadAll(loopsim.New(loopsim.Config{Schedule: loopsim.List(grid...), Seconds: sceneS, Faults: charger}))
	emptyTrack, _ := io.ReadAll(loopsim.New(loopsim.Config{Seconds: 1, Faults: charger}))
	address, connected := serveAsRTLTCP(t, scene, emptyTrack)

	db := filepath.Join(t.TempDir(), "slow.db")
	s := &stationProcess{t: t, process: newProcess(t, "serve", "--source", "main=rtltcp:"+address, "--db", db, "--listen", "127.0.0.1:0")}
	s.process.Env = append(s.process.Env, "GOMAXPROCS=1")
	s.process.Stderr = &s.log
	out, _ := s.process.StdoutPipe()
	check(t, s.process.Start())
	go throttle(t.Context(), s.process.Process.Pid, 1 / *slowdown)
	s.readAddress(out)

	began := <-connected
	time.Sleep(time.Until(began.Add(askAtS * time.Second)))
	var answer struct{ Passings []event.Passing }
	check(t, s.ask(http.MethodGet, "passings", "", &answer))
	var worstS float64
	for _, c := range grid {
		i := slices.IndexFunc(answer.Passings, func(p event.Passing) bool { return p.ID == c.ID() })
		if i < 0 {
			t.Errorf("%s has not been counted", c.ID())
			continue
		}
		worstS = max(worstS, math.Abs(answer.Passings[i].T-c.T))
	}
	if len(answer.Passings) != cars || worstS > 0.02 {
		t.Errorf("%d passings of %d, which are up to %.1f ms off", len(answer.Passings), cars, 1000*worstS)
	}

	var health struct {
		Lines []struct {
			LostS    float64 `json:"lost_s"`
			Remarks  []string
			Statuses []event.Status
		}
	}
	check(t, s.ask(http.MethodGet, "health", "", &health))
	line := health.Lines[0]
	lagS := time.Since(began).Seconds() - line.Statuses[0].T
	if line.LostS != 0 || lagS > allowedLagS {
		t.Errorf("%g s of samples were lost, and the latest status is %.1f s old", line.LostS, lagS)
	}
	t.Logf("the worst time is %.1f ms off, and the latest status %.1f s old. Remarks: %q", 1000*worstS, lagS, line.Remarks)
}

// serveAsRTLTCP sends one client the scene and then, over and over, what follows, at 2.5 MS/s in real time.
func serveAsRTLTCP(t *testing.T, scene, following []byte) (address string, connected <-chan time.Time) {
	const pieceLen, pieceEvery = 250_000, 50 * time.Millisecond // about as rtl_tcp sends them
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	began := make(chan time.Time, 1)
	go func() {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		_, err = conn.Write([]byte("RTL0\x00\x00\x00\x06\x00\x00\x00\x1d")) // an R828D with 29 gains
		due := time.Now()
		began <- due
		for samples := scene; err == nil; samples = samples[pieceLen:] {
			if len(samples) < pieceLen {
				samples = following
			}
			due = due.Add(pieceEvery)
			time.Sleep(time.Until(due))
			_, err = conn.Write(samples[:pieceLen])
		}
	}()
	return listener.Addr().String(), began
}

// throttle gives a process a share of one core, in slices a tenth of a second apart, as Linux's
// quotas do. It counts the process's own time, so that other work on the computer changes little.
func throttle(ctx context.Context, pid int, share float64) {
	slice := time.Duration(share * float64(100*time.Millisecond))
	clock := int32(^pid<<3 | 2) // as clock_getcpuclockid gives it
	var credit, used time.Duration
	for last := time.Now(); ctx.Err() == nil; time.Sleep(time.Millisecond) {
		var reading unix.Timespec
		err := unix.ClockGettime(clock, &reading)
		if err != nil {
			return
		}
		now, nowUsed := time.Now(), time.Duration(reading.Nano())
		earned := time.Duration(share * float64(now.Sub(last)))
		credit = min(credit+earned-(nowUsed-used), 2*slice)
		last, used = now, nowUsed
		if credit < 0 {
			_ = syscall.Kill(pid, syscall.SIGSTOP)
			time.Sleep(time.Duration(float64(slice-credit) / share))
			_ = syscall.Kill(pid, syscall.SIGCONT)
		}
	}
}

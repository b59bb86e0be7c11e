package decoder

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
)

func rc4Config(dir string) Config {
	return Config{Options: Options{LoopOptions: LoopOptions{RC4Dir: dir}}}
}

// learnFrom parks a car on the loop, and returns the states that learning went through.
func learnFrom(t *testing.T, dir string, seconds float64, car loopsim.Car, others ...loopsim.Crossing) (states string) {
	t.Helper()
	r := newLoopRun(t, rc4Config(dir))
	if err := r.Learn(true); err != nil {
		t.Fatal(err)
	}
	r.play(scene(seconds, append(others, loopsim.Crossing{Car: car, T: 0.05, SpeedMPS: 5, StopS: seconds}))).end()
	for _, step := range only[*event.Learning](r.events) {
		states += fmt.Sprint(step.State, step.ID, " ")
	}
	return states
}

// checkFile compares a learned file with all that the car sends.
func checkFile(t *testing.T, path string, car loopsim.Car) {
	t.Helper()
	var want []string
	for _, payload := range slices.Sorted(slices.Values(car.RC4Payloads())) {
		want = append(want, fmt.Sprintf("%016X", uint64(payload)))
	}
	got, err := os.ReadFile(path)
	if err != nil || !slices.Equal(strings.Fields(string(got)), want) {
		t.Errorf("%s has %d payloads, and the car %d; %v", path, len(strings.Fields(string(got))), len(want), err)
	}
}

func TestTwoRC4CarsAreLearnedAndThenTimedInAPack(t *testing.T) {
	dir := t.TempDir()
	plain, hybrid := loopsim.NewCar(event.RC4, 1000), loopsim.NewCar(event.RC4, 7654321)
	hybrid.Hybrid = true
	if got := learnFrom(t, dir, 1.5, plain); got != "started done1000 " {
		t.Fatalf("learning went: %s", got)
	}
	if got := learnFrom(t, dir, 2, hybrid); got != "started done7654321 " {
		t.Fatalf("learning the hybrid went: %s", got)
	}
	checkFile(t, filepath.Join(dir, "1000.rc4"), plain)
	checkFile(t, filepath.Join(dir, "7654321.rc4"), hybrid)

	crossings := pack(0.2, append(field(4, event.OpenStint, event.RC3), plain, hybrid)...)
	r := newLoopRun(t, rc4Config(dir)).play(scene(0.5, crossings)).end()
	r.expect(0.5e-3, crossings...)
	if notices := only[*event.Notice](r.events); len(notices) > 0 {
		t.Errorf("%+v", notices[0])
	}
}

func TestASecondCarInterruptsLearningAndDoesNotTaintIt(t *testing.T) {
	car := loopsim.NewCar(event.RC4, 1)
	twin := car // alike in level and carrier
	twin.Number = 2
	for name, second := range map[string]loopsim.Crossing{
		"RC4 passes":       {Car: loopsim.NewCar(event.RC4, 3), T: 1, SpeedMPS: 10},
		"OpenStint passes": {Car: loopsim.NewCar(event.OpenStint, 4), T: 1, SpeedMPS: 10},
		"a twin stops":     {Car: twin, T: 0.9, SpeedMPS: 30, StopS: 1},
	} {
		dir := t.TempDir()
		if got := learnFrom(t, dir, 2.2+second.StopS, car, second); got != "started interrupted started done1000 " {
			t.Errorf("%s: learning went: %s", name, got)
		}
		checkFile(t, filepath.Join(dir, "1000.rc4"), car)
	}
}

func TestAnUnlearnedRC4CarIsReported(t *testing.T) {
	r := newLoopRun(t, rc4Config(filepath.Join(t.TempDir(), "typo"))).play(scene(0.25, pack(0.1, loopsim.NewCar(event.RC4, 5)))).end()
	r.expect(0)
	if notices := only[*event.Notice](r.events); len(notices) != 1 || notices[0].Code != "rc4_unlearned" || !strings.Contains(notices[0].Message, "no folder") {
		t.Errorf("notices: %+v", notices)
	}
}

func TestAParkedCarIsLearnedUnasked(t *testing.T) {
	cfg := rc4Config(t.TempDir())
	cfg.AutoLearn = true
	r := newLoopRun(t, cfg).play(scene(0.8, []loopsim.Crossing{{Car: loopsim.NewCar(event.RC4, 5), SpeedMPS: 5, StopS: 1}})).end()
	if remarks := r.remarks(); remarks != "RC4 transponders learned: 1000." {
		t.Errorf("remarks: %s", remarks)
	}
}

func TestRC4FilesAreNoticedWhileRunning(t *testing.T) {
	dir, car := t.TempDir(), loopsim.NewCar(event.RC4, 77)
	r := newLoopRun(t, rc4Config(dir))
	var lines []byte
	for _, payload := range car.RC4Payloads() {
		lines = fmt.Appendf(lines, "%016x\r\n", uint64(payload))
	}
	if err := os.WriteFile(filepath.Join(dir, "77.rc4"), lines, 0o644); err != nil {
		t.Fatal(err)
	}
	// Instead of waiting a second, make the last look at the folder an old one.
	namer := r.listeners[0].receiver.(*loopReceiver).rc4
	namer.await()
	namer.refreshed = namer.refreshed.Add(-refreshEvery)
	r.play(scene(0.01, nil))
	namer.await()

	crossing := pack(0.1, car)[0]
	r.play(scene(0.25, []loopsim.Crossing{crossing})).end()
	crossing.T += 0.01
	r.expect(0.3e-3, crossing)
}

package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// recipe returns the two sides of the manual's pipe that starts with a program.
func recipe(t *testing.T, program string) (sender, flags []string) {
	pipe := regexp.MustCompile(`(?m)^ {4}(` + program + ` .*) \|\n +lapwing serve --source - (.*)$`)
	sides := pipe.FindStringSubmatch(manualPages(t)[filepath.Clean("../../docs/radios.md")])
	if sides == nil {
		t.Fatalf("the manual has no recipe for %s", program)
	}
	return strings.Fields(sides[1]), strings.Fields(sides[2])
}

// standIn compiles a stand-in for a radio's driver, and returns its folder.
func standIn(t *testing.T, compiler, source, header string, libraries ...string) string {
	t.Helper()
	if _, err := os.Stat(header); err != nil {
		testenv.Missing(t, header)
	}
	dir := t.TempDir()
	flags := []string{"-shared", "-fPIC", "-o", filepath.Join(dir, "standin.so"), "testdata/standins/" + source}
	build := exec.Command(testenv.Program(t, compiler), append(flags, libraries...)...)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return dir
}

// checkRecipe plays a race through the sender. The flags must make the same passings of its output.
func checkRecipe(t *testing.T, sender, flags []string, environment string, settings ...string) {
	race := filepath.Join(t.TempDir(), "race.cs16")
	if r := call(t, "", "simulate", "openstint", "-o", race, "--seconds", "2", "--lap", "1"); r.code != 0 {
		t.Fatalf("%+v", r)
	}
	var said strings.Builder
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	process := exec.CommandContext(ctx, testenv.Program(t, sender[0]), sender[1:]...)
	process.Dir, process.Stderr = "../../docs/files", &said
	process.Env = append(os.Environ(), "STANDIN_SAMPLES="+race, environment)
	samples, _ := process.Output() // It may complain when the stand-in's samples end.
	for _, setting := range settings {
		if !strings.Contains(said.String(), setting+" ") {
			t.Errorf("the radio was not set to %s: %s", setting, &said)
		}
	}
	want := call(t, "", "decode", race, "--json", "--rate", "2.5M", "--freq", "5M")
	got := call(t, string(samples), append([]string{"decode", "-", "--json"}, flags...)...)
	if got.out != want.out || !strings.Contains(got.out, `"passing"`) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestTheAirspyRecipe(t *testing.T) {
	t.Parallel()
	sender, flags := recipe(t, "airspy_rx")
	dir := standIn(t, "gcc", "airspy.c", "/usr/include/libairspy/airspy.h")
	checkRecipe(t, sender, flags, "LD_PRELOAD="+filepath.Join(dir, "standin.so"), "sample_type=2", "samplerate=2500000", "freq=125000000", "rf_bias=1")
}

func TestTheSoapySDRRecipe(t *testing.T) {
	t.Parallel()
	sender, flags := recipe(t, "python3 soapy.py")
	sender[0], sender[2] = "/usr/bin/python3", "driver=standin" // Debian's modules are for Debian's Python.
	if exec.Command(sender[0], "-c", "import SoapySDR, numpy").Run() != nil {
		testenv.Missing(t, "python3-soapysdr and python3-numpy")
	}
	dir := standIn(t, "g++", "soapy.cpp", "/usr/include/SoapySDR/Device.hpp", "-lSoapySDR")
	checkRecipe(t, sender, flags, "SOAPY_SDR_PLUGIN_PATH="+dir, "rate=2500000", "freq=5000000", "format=CS16")
}

//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestTheMacLauncherStartsTheProgramBesideIt(t *testing.T) {
	t.Chdir(testenv.Root(t))
	folder := filepath.Join(t.TempDir(), "My Downloads")
	program, archive := filepath.Join(t.TempDir(), "program"), filepath.Join(t.TempDir(), "mac.tar.gz")
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(os.Mkdir(folder, 0o700))
	must(os.WriteFile(program, []byte("#!/bin/sh\necho \"$@\"\n"), 0o600))
	members, err := archiveMembers(target{os: "darwin"}, program, "LICENSE")
	must(err)
	must(writeArchive(archive, members, time.Now()))
	must(exec.Command(testenv.Program(t, "tar"), "-xf", archive, "-C", folder).Run())

	out, err := exec.Command(filepath.Join(folder, "lapwing", macLauncher)).Output()
	if err != nil || string(out) != "start --keep-window\n" {
		t.Errorf("the program got %q: %v", out, err)
	}
}

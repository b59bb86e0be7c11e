package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestVersionFollowsTags(t *testing.T) {
	program, clone := testenv.Program(t, "git"), t.TempDir()
	git := func(args string) string {
		t.Helper()
		out, err := output([]string{"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_COMMITTER_DATE=2026-05-02T14:00:00+02:00"},
			program, append([]string{"-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.org"}, strings.Fields(args)...)...)
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	check := func(want string) {
		t.Helper()
		commit := git("rev-parse HEAD")
		want = strings.Replace(want, "COMMIT", commit[:7], 1)
		if s, err := readStamp(clone); err != nil || s.version != want || s.commit != commit {
			t.Errorf("got %+v, %v; want %s at %s", s, err, want, commit)
		}
	}

	git("init -q")
	git("commit --allow-empty -m first")
	git("tag very-first")
	check("0.0.0+git20260502120000.COMMIT")
	git("tag v1.2.0")
	check("1.2.0")
	if err := os.WriteFile(filepath.Join(clone, "new.go"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	check("1.2.0+git20260502120000.COMMIT.dirty")
	git("add new.go")
	git("commit -m second")
	check("1.2.0+git20260502120000.COMMIT")
}

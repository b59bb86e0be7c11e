//go:build unix

package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", filepath.Base(path), got, err, want)
	}
}

func TestTheOldContentIsNeverWrittenOver(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	must(t, Write(path, []byte("old")))
	old, err := os.Open(path)
	must(t, err)
	defer old.Close()
	must(t, os.WriteFile(path+".new", []byte("left by a crash"), 0o600))

	must(t, Write(path, []byte("new")))
	wantContent(t, path, "new")
	if got, _ := io.ReadAll(old); string(got) != "old" {
		t.Errorf("the old file now holds %q", got)
	}
	if all, _ := os.ReadDir(filepath.Dir(path)); len(all) != 1 {
		t.Errorf("the folder holds %v", all)
	}
}

func TestAFailureLeavesTheOldContent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	must(t, Write(path, []byte("old")))
	must(t, os.Mkdir(path+".new", 0o700))
	if Write(path, []byte("new")) == nil {
		t.Error("no error")
	}
	wantContent(t, path, "old")
}

func TestALinkStaysALink(t *testing.T) {
	file, link := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "link")
	must(t, Write(file, []byte("old")))
	must(t, os.Symlink(file, link))
	must(t, Write(link, []byte("new")))
	wantContent(t, file, "new")
}

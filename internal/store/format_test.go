package store

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func TestPositionsOfOneAircraft(t *testing.T) {
	s := openAt(t, tempPath(t))
	other := sampleFix
	other.ID = "DD9999"
	s.Append(ClockReading{}, []Record{{Run: finish, Event: &other}, {Run: finish, Event: &sampleFix}, {Run: hill, Event: &sampleFix}})
	var fixes []event.Position
	for p, err := range s.Positions(t.Context(), sampleFix.ID) {
		fixes = append(fixes, must(p, err))
	}
	if !slices.Equal(fixes, []event.Position{sampleFix}) {
		t.Errorf("the fixes are %+v", fixes)
	}
}

func schema(s *Store) (sql string) {
	must(0, s.reader.Load().QueryRow(`SELECT group_concat(sql, ';' ORDER BY name) FROM sqlite_schema`).Scan(&sql))
	return sql
}

func TestMigrationIsAllOrNothing(t *testing.T) {
	s := openAt(t, tempPath(t))
	before, known := schema(s), migrations()
	if err := migrate(s.file.writer, len(known), slices.Concat(known, []string{"CREATE TABLE a (b)", "nonsense"})); err == nil || schema(s) != before {
		t.Errorf("a failed migration gives %v, and leaves\n%s", err, schema(s))
	}
	must(0, migrate(s.file.writer, len(known), append(known, "CREATE TABLE a (b)")))
	if format, _ := formatOf(s.file.writer); format != len(known)+1 || schema(s) == before {
		t.Errorf("a further migration leaves format %d", format)
	}
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	const newer = "PRAGMA user_version = 999"
	for name, c := range map[string]struct {
		make func(path string)
		want error
	}{
		"newer": {func(path string) {
			s := must(Open(path))
			must(s.file.writer.Exec(newer))
			s.Close()
		}, errNewer},
		"newer, after a crash": {func(path string) {
			s := openAt(t, tempPath(t))
			must(s.file.writer.Exec(newer))
			for _, suffix := range []string{"", "-wal"} {
				must(0, os.WriteFile(path+suffix, must(os.ReadFile(s.path+suffix)), 0o600))
			}
		}, errNewer},
		"another program's": {func(path string) {
			db := must(connect(path, "", 1))
			must(db.Exec("CREATE TABLE recipes (name)"))
			db.Close()
		}, errForeign},
		"text": {func(path string) { must(0, os.WriteFile(path, []byte("Name,Transponder\n"), 0o600)) }, errForeign},
	} {
		path := tempPath(t)
		c.make(path)
		before := must(os.ReadFile(path))
		for _, open := range []func(string) (*Store, error){Open, OpenReadOnly} {
			if _, err := open(path); !errors.Is(err, c.want) || !bytes.Equal(must(os.ReadFile(path)), before) {
				t.Errorf("%s gives %v, want %v and no change", name, err, c.want)
			}
		}
	}
}

func TestOneStationAtATime(t *testing.T) {
	t.Parallel() // it waits for the lock
	path := tempPath(t)
	if _, err := OpenReadOnly(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("reading a missing file gives %v", err)
	}
	if _, err := Open(path + "/nowhere.db"); err == nil || !strings.Contains(err.Error(), "folder does not exist") {
		t.Errorf("a missing folder gives %v", err)
	}
	openAt(t, path)
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "another station") {
		t.Errorf("a second station gives %v", err)
	}
}

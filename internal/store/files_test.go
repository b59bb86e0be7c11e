//go:build unix

package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func laps(count int) []Record {
	return slices.Repeat([]Record{passing(finish, 0, "7", 1)}, count)
}

func passingsIn(t *testing.T, path string) int {
	t.Helper()
	s := must(OpenReadOnly(path))
	defer s.Close()
	return len(must(s.Passings(t.Context(), 0, 1e6)))
}

func TestACommitIsFlushedToTheDisk(t *testing.T) {
	s := openAt(t, tempPath(t))
	for _, when := range []string{"at first", "when written anew"} {
		var synchronous, fullfsync int
		must(0, s.file.writer.QueryRow(`PRAGMA synchronous`).Scan(&synchronous))
		must(0, s.file.writer.QueryRow(`PRAGMA fullfsync`).Scan(&fullfsync))
		if synchronous < 2 || fullfsync != 1 { // in WAL mode, NORMAL (1) flushes only at checkpoints
			t.Errorf("%s, synchronous is %d and fullfsync %d: a power cut would lose passings", when, synchronous, fullfsync)
		}
		must(0, os.Remove(s.path))
		must(0, s.rescue())
	}
}

func TestWhatComesWhileTheFileIsGoneIsKeptInAnyTable(t *testing.T) {
	path := tempPath(t)
	s := openAt(t, path)
	must(s.file.writer.Exec(`CREATE TABLE later (a); INSERT INTO later VALUES (7)`))
	s.Append(ClockReading{}, laps(2))
	must(0, os.RemoveAll(filepath.Dir(path)))
	s.Append(ClockReading{}, laps(1))
	if unsaved, err := s.Trouble(); unsaved != 1 || !errors.Is(err, errDeleted) {
		t.Errorf("trouble is %d unsaved, %v", unsaved, err)
	}
	if _, err := s.Import([]Record{passing(hill, 1, "7", 1)}); err == nil {
		t.Error("another station was told that its record is safe")
	}
	if read := must(s.Passings(t.Context(), 0, 9)); len(read) != 3 {
		t.Errorf("without the file, %d passings are read", len(read))
	}
	must(s.WriteAnew(t.Context()))
	var later int
	must(0, s.reader.Load().QueryRow(`SELECT a FROM later`).Scan(&later))
	if _, err := s.Trouble(); err != nil || later != 7 || passingsIn(t, path) != 3 {
		t.Errorf("written anew: %v, %d, %d passings", err, later, passingsIn(t, path))
	}
}

func TestARecordThatCannotGoBackIsRescued(t *testing.T) {
	path, stick := tempPath(t), t.TempDir()
	s := must(OpenWith(path, Backups{Folder: stick}))
	s.Append(ClockReading{}, laps(2))
	must(0, os.RemoveAll(filepath.Dir(path)))
	must(0, os.WriteFile(filepath.Dir(path), nil, 0o600))
	s.Append(ClockReading{}, laps(1))
	err := s.Close()
	rescued := must(filepath.Glob(filepath.Join(stick, "*")))
	if len(rescued) != 1 || err == nil || !strings.Contains(err.Error(), rescued[0]) || passingsIn(t, rescued[0]) != 3 {
		t.Errorf("closing gives %v, and leaves %q", err, rescued)
	}
}

func TestARecordThatWasWrittenOverIsNeverCalledSaved(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	path := tempPath(t)
	s := must(Open(path))
	s.Append(ClockReading{}, laps(500))
	must(0, s.Close())
	s = must(Open(path))
	must(s.file.writer.Exec(`PRAGMA shrink_memory`))
	must(0, os.Truncate(path, 0))
	s.Append(ClockReading{}, laps(1))
	if lost, ok := errors.AsType[*LostError](s.Close()); !ok || len(lost.Passings) != 1 {
		t.Errorf("closing gives %v", lost)
	}
}

func TestABackupHoldsUpNoWriteAndIsOfOneMoment(t *testing.T) {
	s := openAt(t, tempPath(t))
	s.Append(ClockReading{}, laps(1))
	limit(s, 1)
	s.Append(ClockReading{}, laps(300)) // which the disk refuses
	now := must(s.snapshot(t.Context()))
	defer now.close()
	limit(s, 1<<20)
	must(0, s.flush())
	s.Append(ClockReading{}, laps(5))
	if _, err := s.Trouble(); err != nil {
		t.Error(err)
	}
	if backup := must(s.backups.write(t.Context(), now, "abcdef", "test")); passingsIn(t, backup) != 301 {
		t.Errorf("the backup has %d passings", passingsIn(t, backup))
	}
}

func TestBackupsAreBoundedForEachRecord(t *testing.T) {
	path, backups := tempPath(t), Backups{Keep: 2}
	must(0, os.WriteFile(path, must(os.ReadFile("testdata/format1.db")), 0o600))
	for _, labels := range []string{"a b c c", "d"} {
		s := must(OpenWith(path, backups))
		if (s.Opened().OldBackup != "") != (labels == "d") {
			t.Errorf("before %s, the store tells %+v", labels, s.Opened())
		}
		for label := range strings.FieldsSeq(labels) {
			must(s.BackUp(t.Context(), label))
		}
		must(0, errors.Join(s.Close(), os.Remove(path)))
	}
	var labels []string
	all := backups.list(path)
	for _, f := range all {
		labels = append(labels, f.label)
	}
	if files := must(os.ReadDir(path + "-backups")); strings.Join(labels, " ") != "d c b format-1" || len(files) != 4 {
		t.Fatalf("the backups are %q, in %v", labels, files)
	}
	db, format, err := openToRead(all[3].path)
	if db.Close(); err != nil || format != 1 {
		t.Errorf("the backup before the migration has format %d: %v", format, err)
	}
}

func TestAnEmptiedLogRaisesTheAlarmAndLeavesADatabaseThatOpens(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	for _, duringAWrite := range []bool{false, true} {
		path := tempPath(t)
		s := must(Open(path))
		s.Append(ClockReading{}, laps(1000))
		must(0, s.Close())
		s = must(Open(path))
		s.Append(ClockReading{}, laps(100))
		must(0, os.Truncate(path+"-wal", 0))
		if duringAWrite { // which leaves a hole in the log
			must(0, transact(s.file.writer, ClockReading{Boot: "next"}.save))
			must(s.file.writer.Exec(`PRAGMA shrink_memory`))
		}
		s.Append(ClockReading{}, laps(1))
		if _, err := s.Trouble(); !errors.Is(err, errOverwritten) {
			t.Errorf("the trouble is %v", err)
		}
		err := s.Close()
		if kept := openAt(t, path).LastSeq(); kept < 1000 || err == nil && passingsIn(t, path) != 1101 {
			t.Errorf("closing gives %v, and leaves %d passings", err, passingsIn(t, path))
		}
	}
}

func TestDamageThatAReadFindsRaisesTheAlarm(t *testing.T) {
	path := tempPath(t)
	s := must(Open(path))
	s.Append(ClockReading{}, laps(2000))
	must(0, s.Close())
	s = must(Open(path))
	var page int64
	must(0, s.file.writer.QueryRow(`SELECT pageno FROM dbstat WHERE name = 'passings' AND pagetype = 'leaf' LIMIT 1 OFFSET 3`).Scan(&page))
	must(s.file.handle.WriteAt(make([]byte, 4096), (page-1)*4096))
	_, readErr := s.Passings(t.Context(), 0, 2000)
	s.Append(ClockReading{}, laps(1))
	if unsaved, err := s.Trouble(); readErr == nil || unsaved != 0 || !errors.Is(err, errDamagedInUse) {
		t.Errorf("the read gives %v, and the trouble is %d unsaved, %v", readErr, unsaved, err)
	}
	if err := s.Close(); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("closing gives %v", err)
	}
}

func TestOnlyWhatAStationCouldStartFromIsRestored(t *testing.T) {
	sample := must(os.ReadFile("testdata/format2.db"))
	for name, spoil := range map[string]func(path string){
		"it is damaged":    func(path string) { must(0, os.Truncate(path, int64(len(sample)-1000))) },
		"it is not a file": func(path string) { must(0, errors.Join(os.Remove(path), syscall.Mkfifo(path, 0o600))) },
		"meeting or championship 1": func(path string) {
			db := must(connect(path, "", 1))
			defer db.Close()
			must(db.Exec(`UPDATE championships SET document = '{'`))
		},
	} {
		backup, record := tempPath(t), tempPath(t)
		must(0, os.WriteFile(backup, sample, 0o600))
		spoil(backup)
		if _, err := Restore(t.Context(), backup, record); err == nil || !strings.Contains(err.Error(), name) || exists(record) {
			t.Errorf("want %q, got %v", name, err)
		}
	}
}

func TestAStartRemovesTheCopiesThatACrashLeft(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	path := tempPath(t)
	s, other := must(Open(path)), openAt(t, tempPath(t))
	now := must(s.snapshot(t.Context()))
	left := must(now.writeToAny(t.Context(), s.copyFolders(), s.copyPrefix()+"*"))
	inUse := must(now.writeToAny(t.Context(), other.copyFolders(), other.copyPrefix()+"*"))
	now.close()
	must(0, s.Close())
	if openAt(t, path); exists(left) || !exists(inUse) {
		t.Errorf("its own copy exists: %v, and another database's: %v", exists(left), exists(inUse))
	}
}

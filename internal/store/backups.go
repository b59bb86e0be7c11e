package store

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	defaultKeep = 10
	maxKeep     = 1000
	// upgradeLabel begins the label of a backup from before a migration. Those are
	// counted apart, so that a day's races do not push them out.
	upgradeLabel = "format-"
)

// Backups says where a record's backups go. The tags make the fields flags of the
// command line and keys of the configuration file.
type Backups struct {
	Folder string `name:"backups" toml:"backups" placeholder:"FOLDER" help:"An existing folder for backups of the record, best on a USB stick. By default, one beside the record."`
	Keep   int    `name:"keep-backups" toml:"keep_backups" placeholder:"N" help:"How many backups to keep. By default, 10."`
}

// Check says what is wrong with the settings.
func (b Backups) Check() error {
	if b.Keep < 0 || b.Keep > maxKeep {
		return fmt.Errorf("the number of backups to keep must be from 1 to %d", maxKeep)
	}
	return nil
}

// folders returns the folder that was chosen, if any, and then the one beside the record.
func (b Backups) folders(record string) []string {
	if beside := record + "-backups"; b.Folder != "" && filepath.Clean(b.Folder) != beside {
		return []string{b.Folder, beside}
	}
	return []string{record + "-backups"}
}

// backupFile is what a name such as club_0012_2026-05-02_1403_race-7_3fa2c1.db
// tells. The number gives the order, since a computer without a network may have any
// date. The end tells apart records that have had one name, so that a new and
// empty one never pushes out the backups of the old.
type backupFile struct {
	path, label, recordID string
	number                int
}

var backupName = regexp.MustCompile(`^(.*)_(\d{4,9})_[\d-]+_\d{4}_([a-z\d-]+)_([\da-f]{6})\.db$`)

func stem(record string) string {
	return strings.TrimSuffix(filepath.Base(record), filepath.Ext(record))
}

func recordID(token string) string { return fmt.Sprintf("%.3x", sha256.Sum256([]byte(token))) }

// list returns the backups of records of some name, newest first.
func (b Backups) list(record string) (found []backupFile) {
	for _, folder := range b.folders(record) {
		entries, _ := os.ReadDir(folder) // a missing stick has none
		for _, entry := range entries {
			if part := backupName.FindStringSubmatch(entry.Name()); part != nil && part[1] == stem(record) {
				number, _ := strconv.Atoi(part[2])
				found = append(found, backupFile{filepath.Join(folder, entry.Name()), part[3], part[4], number})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b backupFile) int { return cmp.Compare(b.number, a.number) })
	return found
}

// write makes a backup. If the chosen folder does not take it, it goes beside the
// record, and there is both a path and an error.
func (b Backups) write(ctx context.Context, now *snapshot, id, label string) (path string, problem error) {
	number := 1
	if all := b.list(now.path); len(all) > 0 {
		number = all[0].number + 1
	}
	name := fmt.Sprintf("%s_%04d_%s_%s_%s.db", stem(now.path), number, time.Now().Format("2006-01-02_1504"), label, id)
	for _, folder := range b.folders(now.path) {
		partial, path := filepath.Join(folder, stem(now.path)+"_"+id+".partial"), filepath.Join(folder, name)
		err := b.prepare(folder)
		if err == nil {
			err = now.writeTo(ctx, partial)
		}
		if err == nil {
			err = moveIn(partial, path)
		}
		if err == nil {
			return path, problem
		}
		if isDamage(err) {
			return "", errDamagedInUse
		}
		problem = cmp.Or(problem, fmt.Errorf("%s: %w", folder, err))
	}
	return "", problem
}

// prepare makes the folder beside the record. It never makes a chosen one, which
// would then be on the wrong disk whenever the stick is missing.
func (b Backups) prepare(folder string) error {
	if folder != b.Folder {
		_ = os.Mkdir(folder, 0o700) // a failure shows below
	}
	probe, err := os.CreateTemp(folder, ".lapwing-*")
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("the folder does not exist")
	} else if err != nil {
		return withoutPath(err)
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// prune removes the oldest backups of one record, in each folder.
func (b Backups) prune(record, id string) {
	type group struct {
		folder  string
		upgrade bool
	}
	kept := map[group]int{}
	for _, f := range b.list(record) {
		if f.recordID != id {
			continue
		}
		g := group{filepath.Dir(f.path), strings.HasPrefix(f.label, upgradeLabel)}
		if kept[g]++; kept[g] > cmp.Or(b.Keep, defaultKeep) {
			os.Remove(f.path)
		}
	}
}

// BackUp writes a backup, with what the disk has refused, and holds up no write.
// The label is of small letters, digits and dashes. The backup replaces the last one
// of this store, if that has the same label. If the chosen folder fails, it goes
// beside the record, and there is both a path and an error. Make one at a time.
func (s *Store) BackUp(ctx context.Context, label string) (path string, err error) {
	now, err := s.snapshot(ctx)
	if err != nil {
		return "", err
	}
	defer now.close()
	id := recordID(s.token)
	if path, err = s.backups.write(ctx, now, id, label); path == "" {
		s.reader.noteDamage(err)
		return "", err
	}
	if last := s.lastBackup; last.label == label && filepath.Dir(last.path) == filepath.Dir(path) && last.path != path {
		os.Remove(last.path)
	}
	s.lastBackup = backupFile{path: path, label: label}
	s.backups.prune(s.path, id)
	return path, err
}

// HasBackup reports whether the first choice of folder holds a backup of this record with a label.
func (s *Store) HasBackup(label string) bool {
	folder := filepath.Clean(s.backups.folders(s.path)[0])
	return slices.ContainsFunc(s.backups.list(s.path), func(f backupFile) bool {
		return f.label == label && f.recordID == recordID(s.token) && filepath.Dir(f.path) == folder
	})
}

// CheckBackupFolder says why the chosen folder would not take a backup now.
func (s *Store) CheckBackupFolder() error {
	folder := s.backups.Folder
	if folder == "" {
		return nil
	}
	err := s.backups.prepare(folder)
	if err == nil {
		var size uint64
		err = each(context.Background(), s.reader, scanInto(&size), `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`)
		err = cmp.Or(err, checkRoom(folder, s.path, size))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", folder, err)
	}
	return nil
}

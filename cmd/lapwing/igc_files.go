package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
)

// expandStars does what Windows' shells leave to a program. As there, case does not
// count, so *.igc finds the capitals that recorders write. A pattern that fits no file stays, for its error.
func expandStars(arguments []string) (paths []string) {
	for _, argument := range arguments {
		_, err := os.Stat(argument)
		if err == nil || !strings.ContainsAny(argument, "*?") {
			paths = append(paths, argument)
			continue
		}
		// A bracket is an ordinary letter of a name there.
		folder, name := filepath.Split(strings.ReplaceAll(argument, "[", "[[]"))
		all, _ := filepath.Glob(folder + "*") // its only error is a bad pattern, which fits no file
		before := len(paths)
		for _, path := range all {
			fits, _ := filepath.Match(strings.ToLower(name), strings.ToLower(filepath.Base(path)))
			if fits {
				paths = append(paths, path)
			}
		}
		if len(paths) == before {
			paths = append(paths, argument)
		}
	}
	return paths
}

// readFile names the file in an error of its reader.
func readFile[T any](path string, read func(io.Reader) (T, error)) (content T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return content, err
	}
	defer file.Close()
	content, err = read(file)
	if err != nil && !errors.As(err, new(*os.PathError)) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return content, err
}

// readLog reads an IGC file, and passes on its warnings.
func readLog(con *console, path string) (igcfile.Log, error) {
	log, err := readFile(path, igcfile.Read)
	for _, warning := range log.Warnings {
		con.warnf("%s: %s", path, warning)
	}
	return log, err
}

// timeOfDay returns a table's cell for a time that may be unknown.
func timeOfDay(t *time.Time) string {
	if t == nil {
		return "-"
	}
	return t.Format(time.TimeOnly)
}

// Command figures redraws the pictures in docs/images that show measurements,
// and prints the table behind the sensitivity curves. Run it from the top of the
// repository:
//
//	go run ./internal/tools/figures
//
// The signals are simulated from fixed seeds, and heard by the real decoder.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

func main() {
	dir := flag.String("o", filepath.Join("docs", "images"), "the `folder` to draw into")
	frames := flag.Int("frames", 2000, "how many frames to send at each level")
	flag.Parse()
	if flag.NArg() > 0 || *frames < 1 || *frames > maxFrames {
		fmt.Fprintf(os.Stderr, "figures takes only -o FOLDER and -frames N, from 1 to %d\n", maxFrames)
		os.Exit(2)
	}
	if err := run(*dir, *frames, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(1)
	}
}

// maxFrames bounds a level's frames, which are all held in memory.
const maxFrames = 100_000

func run(dir string, frames int, table io.Writer) error {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return fmt.Errorf("there is no folder %s: run this from the top of the repository, or give -o", dir)
	}
	passings, err := drivePassings()
	if err != nil {
		return err
	}
	bands, err := measureBands(frames)
	if err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "passing.svg"), drawPassings(passings), 0o666),
		os.WriteFile(filepath.Join(dir, "sensitivity.svg"), drawSensitivity(bands, frames), 0o666),
		writeTables(table, bands),
	)
}

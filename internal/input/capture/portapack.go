package capture

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// A PortaPack (https://github.com/portapack-mayhem/mayhem-firmware) writes
// NAME.C8 or NAME.C16, which is signed IQ, beside NAME.TXT:
//
//	center_frequency=868300000
//	sample_rate=500000
const maxPortaPackText = 64 << 10

// factsOfPortaPack reads the text beside a PortaPack's samples, if there is one.
func factsOfPortaPack(path string) (f facts, err error) {
	ext := filepath.Ext(path)
	if !strings.EqualFold(ext, ".c8") && !strings.EqualFold(ext, ".c16") {
		return f, nil
	}
	for _, textExt := range []string{".TXT", ".txt"} {
		textPath := strings.TrimSuffix(path, ext) + textExt
		doc, err := text.ReadFile(textPath, maxPortaPackText)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return f, err
		}
		if f, err = parsePortaPack(doc.Text); err != nil {
			err = fmt.Errorf("%s: %w", textPath, err)
		}
		return f, err
	}
	return f, nil
}

func parsePortaPack(lines string) (f facts, err error) {
	for i, line := range strings.Split(lines, "\n") {
		key, value, _ := strings.Cut(line, "=")
		var h Hertz
		switch strings.ToLower(strings.TrimSpace(key)) {
		case "sample_rate":
			err = h.UnmarshalText([]byte(value))
			f.Rate = float64(h)
		case "center_frequency":
			err = h.UnmarshalText([]byte(value))
			f.FreqHz, f.tuned = float64(h), true
		}
		if err != nil {
			return f, fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	return f, nil
}

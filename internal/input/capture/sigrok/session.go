package sigrok

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// maxChannels bounds the logic and analogue channels together.
const maxChannels = 256

// shorten cuts a channel's name to a length that fits into a message.
func shorten(name string) string { return fmt.Sprintf("%.100s", name) }

// session is what a file's metadata says of it.
type session struct {
	rate     float64
	channels []channel // those that have samples
}

// openSession reads the metadata. A rate other than zero replaces the file's.
func openSession(file io.ReaderAt, size int64, rate float64) (session, error) {
	a, err := openArchive(file, size)
	if err != nil {
		return session{}, err
	}
	metadata, err := a.text("metadata")
	if err != nil {
		return session{}, err
	}
	version, err := a.text("version")
	if err != nil {
		return session{}, err
	}
	if version = strings.TrimSpace(version); version != "1" && version != "2" {
		return session{}, fmt.Errorf("this sigrok capture has version %.20q, and only 1 and 2 are known", version)
	}
	device := section(metadata, "device 1")
	if stated := device["samplerate"]; rate == 0 && stated != "" {
		if rate, err = parseRate(stated); err != nil {
			return session{}, err
		}
	}
	logic, err := logicChannels(a, device)
	if err != nil {
		return session{}, err
	}
	analog, err := analogChannels(a, device)
	if err != nil {
		return session{}, err
	}
	if len(logic)+len(analog) == 0 {
		return session{}, errors.New("this sigrok capture holds no samples of any channel that its metadata lists")
	}
	return session{rate, append(logic, analog...)}, nil
}

// section returns the keys, in lower case, and values of one section of INI text.
func section(ini, name string) map[string]string {
	values := map[string]string{}
	inside := false
	for line := range strings.Lines(ini) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			inside = strings.EqualFold(line, "["+name+"]")
		} else if key, value, ok := strings.Cut(line, "="); ok && inside {
			values[strings.ToLower(strings.TrimSpace(key))] = strings.TrimSpace(value)
		}
	}
	return values
}

// parseRate reads a rate such as "12.5 MHz". Case does not count: nobody samples
// at millihertz, so "2 mHz" is two million.
func parseRate(text string) (float64, error) {
	number := strings.TrimSuffix(strings.ToLower(text), "hz")
	scale := 1.0
	for i, prefix := range []string{"k", "m", "g"} {
		if rest, ok := strings.CutSuffix(number, prefix); ok {
			number, scale = rest, math.Pow10(3*(i+1))
			break
		}
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if n *= scale; err != nil || !(n >= 0) || math.IsInf(n, 0) {
		return 0, fmt.Errorf("this sigrok capture's sample rate, %.40q, cannot be read: give --rate", text)
	}
	return math.Round(n), nil
}

func logicChannels(a archive, device map[string]string) ([]channel, error) {
	base := device["capturefile"]
	if base == "" {
		return nil, nil
	}
	unit, badUnit := strconv.Atoi(device["unitsize"])
	data, err := a.series(base, unit)
	if err != nil || data.size == 0 {
		return nil, err
	}
	if badUnit != nil || unit < 1 || unit > maxChannels/8 {
		return nil, damaged("its unitsize is %.20q, and must be 1 to %d", device["unitsize"], maxChannels/8)
	}
	var channels []channel
	for bit := range 8 * unit {
		if name, ok := device["probe"+strconv.Itoa(bit+1)]; ok {
			channels = append(channels, channel{name: shorten(name), data: data, logic: true, bit: bit})
		}
	}
	return channels, nil
}

func analogChannels(a archive, device map[string]string) ([]channel, error) {
	var channels []channel
	for i := range maxChannels {
		number := strconv.Itoa(i + 1)
		name, ok := device["analog"+number]
		if !ok {
			continue
		}
		data, err := a.series("analog-1-"+number, 4)
		if err != nil {
			return nil, err
		}
		if data.size > 0 {
			channels = append(channels, channel{name: shorten(name), data: data})
		}
	}
	return channels, nil
}

package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/lapwing-timing/lapwing/internal/atomicfile"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

const (
	// FileName is that of the settings in a home folder.
	FileName = "lapwing.toml"
	// handWrittenName keeps a file that a person has edited, when the page replaces it.
	handWrittenName = "lapwing-by-hand.toml"

	heading = "# Lapwing's page writes this file. You may edit it while Lapwing is stopped.\n" +
		"# `lapwing serve --print-config` explains every setting.\n\n"
)

// Settings are the keys and values of a configuration file, which the page reads and changes as
// JSON. They hold only what was set. Keys are in small letters, and the [[line]] tables are "lines".
//
// A change is checked by writing it as TOML and reading that, so there is one reader of settings.
type Settings map[string]any

// ReadHome returns the settings of a home folder, and what they mean. If it has no file, it gets one.
func ReadHome(folder string) (Settings, Config, error) {
	path := filepath.Join(folder, FileName)
	doc, err := text.ReadFile(path, maxBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return startHome(folder)
	}
	if err != nil {
		return nil, Config{}, err
	}
	var tables map[string]any
	c, err := homeConfig(doc.Text, folder)
	if err == nil {
		err = toml.Unmarshal([]byte(doc.Text), &tables)
	}
	if err != nil {
		return nil, Config{}, fmt.Errorf("%s: %w", path, err)
	}
	c.Warning = encodingWarning(path, doc)
	return renamed(merge(nil, tables), "line", "lines"), c, nil
}

// startHome names the database in the first file, so that other commands that are given the file find it too.
func startHome(folder string) (Settings, Config, error) {
	first := Settings{"db": defaultDB}
	c, err := first.Config(folder)
	return first, c, errors.Join(err, first.Save(folder, nil))
}

// With returns the settings, changed by a JSON merge patch (RFC 7386): a key that is
// left out keeps its value, null removes it, and a list is replaced whole.
// Numbers in the patch must be of the type [json.Number].
func (s Settings) With(patch map[string]any) Settings {
	return merge(s, renamed(patch, "line", "lines"))
}

func merge(base, patch map[string]any) map[string]any {
	merged := map[string]any{}
	maps.Copy(merged, base)
	for key, value := range patch {
		key = strings.ToLower(key)
		if value == nil {
			delete(merged, key)
		} else {
			merged[key] = mergeValue(merged[key], value)
		}
	}
	return merged
}

func mergeValue(base, patch any) any {
	switch patch := patch.(type) {
	case map[string]any:
		table, _ := base.(map[string]any)
		return merge(table, patch)
	case []any:
		items := make([]any, len(patch))
		for i, item := range patch {
			items[i] = mergeValue(nil, item)
		}
		return items
	case string: // the reader of the file drops a byte-order mark that was pasted in
		return strings.ReplaceAll(patch, "\uFEFF", "")
	case json.Number: // TOML tells whole numbers from others
		if whole, err := patch.Int64(); err == nil {
			return whole
		}
		fraction, _ := patch.Float64() // one that is too large becomes infinite, and is refused later
		return fraction
	}
	return patch
}

func renamed(table map[string]any, from, to string) map[string]any {
	result := map[string]any{}
	for key, value := range table {
		if strings.EqualFold(key, from) {
			key = to
		}
		result[key] = value
	}
	return result
}

// Shown returns the settings for the page: always with the sport and with the lines' names, and without the secret.
func (s Settings) Shown() Settings {
	shown := Settings{"sport": nil}
	maps.Copy(shown, s)
	if typed, ok := s["sport"].(string); ok {
		shown["sport"] = strings.ToLower(strings.TrimSpace(typed))
	}
	lines, _ := s["lines"].([]any)
	named := make([]any, len(lines))
	for i, item := range lines {
		line, _ := item.(map[string]any)
		name, _ := line["name"].(string)
		named[i] = merge(line, map[string]any{"name": cmp.Or(name, defaultName(i))})
	}
	shown["lines"] = named
	if cluster, ok := s["cluster"].(map[string]any); ok {
		shown["cluster"] = merge(cluster, map[string]any{"secret": nil})
	}
	return shown
}

func (s Settings) document() ([]byte, error) {
	if _, err := json.Marshal(s); err != nil { // TOML has infinity, but the page could not read it back
		return nil, errors.New("a number is too large")
	}
	body, err := toml.Marshal(renamed(s, "lines", "line"))
	if err != nil {
		return nil, errors.New("a list cannot hold null")
	}
	if len(heading)+len(body) > maxBytes {
		return nil, fmt.Errorf("the settings are larger than %d bytes", maxBytes)
	}
	return append([]byte(heading), body...), nil
}

// lineNumber begins the errors of the file's reader.
var lineNumber = regexp.MustCompile(`^line \d+: `)

// Config returns what the settings mean in a home folder.
func (s Settings) Config(folder string) (Config, error) {
	document, err := s.document()
	if err != nil {
		return Config{}, err
	}
	c, err := homeConfig(string(document), folder)
	if err != nil { // nobody has seen this document, so its line numbers would mislead
		return Config{}, errors.New(lineNumber.ReplaceAllString(err.Error(), ""))
	}
	return c, nil
}

// homeConfig reads the text of a home folder's file. It need not have a line.
func homeConfig(document, folder string) (Config, error) {
	c := defaults()
	c.DB = filepath.Join(folder, defaultDB)
	if err := c.read(document, folder); err != nil {
		return Config{}, err
	}
	c.Cluster.Secret = cmp.Or(os.Getenv("LAPWING_SECRET"), c.Cluster.Secret) // as with flags
	c.completeLines()
	return c, c.check()
}

// Save replaces the file in a home folder, which held the settings before, so that a crash
// leaves the old file or the new. If a person has edited the old, it is kept under another name.
func (s Settings) Save(folder string, before Settings) error {
	document, err := s.document()
	if err != nil {
		return err
	}
	path := filepath.Join(folder, FileName)
	old, err := os.ReadFile(path)
	asSaved, _ := before.document()
	if err == nil && !bytes.Equal(old, asSaved) {
		if err := atomicfile.Write(filepath.Join(folder, handWrittenName), old); err != nil {
			return err
		}
	}
	return atomicfile.Write(path, document)
}

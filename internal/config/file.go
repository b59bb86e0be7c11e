package config

import (
	"cmp"
	_ "embed" // for the sample
	"fmt"
	"path/filepath"

	"github.com/pelletier/go-toml/v2"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// Limits on a configuration.
const (
	maxBytes = 1 << 20
	maxLines = 1000 // timing lines
)

// Sample is a configuration file that explains every setting.
//
//go:embed sample.toml
var Sample string

// readFile changes c by a file. The paths in it start from its folder, so that it
// means the same to a service as at a prompt.
func (c *Config) readFile(path string) error {
	doc, err := text.ReadFile(path, maxBytes)
	if err != nil {
		return err
	}
	if doc.Legacy {
		c.Warning = path + " is not UTF-8, and was read as Western European text: if names look wrong, save it as UTF-8"
	}
	usualDB := c.DB
	c.DB = ""
	if err := c.parse(doc.Text); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	paths := []*string{&c.DB, &c.Folder, &c.Task.File, &c.Cluster.Cert, &c.Cluster.Key, &c.Cluster.CA}
	for i := range c.Lines {
		l := &c.Lines[i]
		for j, typed := range l.Protocols { // the TOML reader leaves strings as they were typed
			if err := l.Protocols[j].UnmarshalText([]byte(typed)); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
		}
		if paths = append(paths, &l.RC4Dir, &l.DeviceDB); l.Source.Radio.Kind == radio.File {
			paths = append(paths, &l.Source.Radio.Target)
		}
	}
	for _, p := range paths {
		if *p != "" && !filepath.IsAbs(*p) {
			*p = filepath.Join(filepath.Dir(path), *p)
		}
	}
	c.DB = cmp.Or(c.DB, usualDB)
	return nil
}

func (c *Config) parse(document string) error {
	if err := checkKeys(document); err != nil {
		return err
	}
	return explain(toml.Unmarshal([]byte(document), c), document)
}

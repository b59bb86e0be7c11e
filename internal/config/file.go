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

// readFile changes c by a file.
func (c *Config) readFile(path string) error {
	doc, err := text.ReadFile(path, maxBytes)
	if err != nil {
		return err
	}
	c.Warning = encodingWarning(path, doc)
	if err := c.read(doc.Text, filepath.Dir(path)); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func encodingWarning(path string, doc text.Document) string {
	if !doc.Legacy {
		return ""
	}
	return path + " is not UTF-8, and was read as Western European text: if names look wrong, save it as UTF-8"
}

// read changes c by the text of a file. The paths in it start from the file's
// folder, so that it means the same to a service as at a prompt.
func (c *Config) read(document, folder string) error {
	usualDB := c.DB
	c.DB = ""
	if err := c.parse(document); err != nil {
		return err
	}
	if err := c.respell(); err != nil {
		return err
	}
	paths := c.paths()
	paths[&c.Folder] = "backups"
	for p := range paths {
		if *p != "" && !filepath.IsAbs(*p) {
			*p = filepath.Join(folder, *p)
		}
	}
	c.DB = cmp.Or(c.DB, usualDB)
	return nil
}

// respell checks the settings that are names, which the TOML reader leaves as they were typed.
func (c *Config) respell() error {
	for _, l := range c.Lines {
		for i, typed := range l.Protocols {
			if err := l.Protocols[i].UnmarshalText([]byte(typed)); err != nil {
				return err
			}
		}
	}
	return c.Sport.UnmarshalText([]byte(c.Sport))
}

// paths returns every setting that names a file or a folder, with its key, except the folder for backups.
func (c *Config) paths() map[*string]string {
	paths := map[*string]string{
		&c.DB: "db", &c.Task.File: "task.file",
		&c.Cluster.Cert: "cluster.hub_cert", &c.Cluster.Key: "cluster.hub_key", &c.Cluster.CA: "cluster.hub_ca",
	}
	for i := range c.Lines {
		l := &c.Lines[i]
		paths[&l.RC4Dir] = "rc4_dir"
		paths[&l.DeviceDB] = "device_db"
		if l.Source.Radio.Kind == radio.File {
			paths[&l.Source.Radio.Target] = "source"
		}
	}
	return paths
}

func (c *Config) parse(document string) error {
	if err := checkKeys(document); err != nil {
		return err
	}
	return explain(toml.Unmarshal([]byte(document), c), document)
}

package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

// serialPort matches the names that systems give to serial ports, and no path of a file.
var serialPort = regexp.MustCompile(`^(/dev/(tty|cu\.|rfcomm|pts/|serial|serial/by-(id|path)/)[^/]+|(\\\\\.\\)?(?i:com|cnc[ab])\d+)$`)

// CheckChange says why the page may not change the settings of a home folder from before to c.
// The token gives control of races, and not of the computer's files: so the page can name nothing
// outside that folder, except serial ports and a folder for backups. What a person has
// written in the file stays allowed, under the same key.
func (c Config) CheckChange(before Config, folder string) error {
	if c.DB != before.DB {
		return fmt.Errorf("the database holds the token, so the page cannot change it: stop Lapwing, and set db in %s", FileName)
	}
	if slices.ContainsFunc(c.Lines, func(l Line) bool { return l.Source.Radio.Kind == radio.Stdin }) {
		return errors.New("the page cannot choose standard input as a source: use `lapwing serve --source -`")
	}
	filesBefore := before.files()
	for key, paths := range c.files() {
		for _, path := range added(paths, filesBefore[key]) {
			if !isInside(folder, path) {
				return fmt.Errorf("%s is outside Lapwing's folder: copy it into %s, and give its name there", path, folder)
			}
		}
	}
	for _, port := range added(c.serialPorts(), before.serialPorts()) {
		if !serialPort.MatchString(port) || strings.Contains(port, "..") {
			return fmt.Errorf("%q is not a serial port: those have names like /dev/ttyUSB0 or COM3", port)
		}
	}
	if c.Folder == "" || c.Folder == before.Folder {
		return nil
	}
	info, err := os.Stat(c.Folder)
	if err != nil || !info.IsDir() {
		return fmt.Errorf("there is no folder %s for the backups: plug in the stick, or make the folder first", c.Folder)
	}
	return nil
}

func added(now, before []string) []string {
	return slices.DeleteFunc(now, func(name string) bool { return name == "" || slices.Contains(before, name) })
}

// files returns the values of [Config.paths] by their keys.
func (c Config) files() map[string][]string {
	// A line keeps learned transponders beside the database unless told otherwise, wherever that is.
	files := map[string][]string{"rc4_dir": {filepath.Dir(c.DB)}}
	for path, key := range c.paths() {
		files[key] = append(files[key], *path)
	}
	return files
}

func (c Config) serialPorts() (ports []string) {
	for _, l := range c.Lines {
		if l.Source.Radio.Kind == radio.Serial {
			ports = append(ports, l.Source.Radio.Target)
		}
		if l.Source.Decoder.IsSerial() {
			ports = append(ports, l.Source.Decoder.Address)
		}
	}
	for _, feed := range c.Feeds {
		ports = append(ports, feed.SerialPort())
	}
	return ports
}

// isInside reports whether a path stays within a folder, also through symbolic links. It need not exist.
func isInside(folder, path string) bool {
	// After a link, the system and filepath.Rel would disagree on where ".." leads.
	if slices.Contains(strings.Split(filepath.ToSlash(path), "/"), "..") {
		return false
	}
	relative, err := filepath.Rel(folder, path)
	if err != nil || !filepath.IsLocal(relative) {
		return false
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return false
	}
	defer root.Close()
	_, err = root.Stat(relative)
	return err == nil || errors.Is(err, fs.ErrNotExist)
}

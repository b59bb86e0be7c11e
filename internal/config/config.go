// Package config holds a station's settings, which come from flags and from a TOML
// file that a person or the page has written. Each part declares its own, with tags for both.
package config

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/cluster"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/airfield"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/web"
)

// defaultDB is the database that is used unless another is named.
const defaultDB = "lapwing.db"

// General are the settings that concern the whole station.
type General struct {
	Sport   Sport  `toml:"sport" placeholder:"SPORT" help:"cars, drones or gliders. It chooses the page's views and words, and what a radio is tuned for. By default, it follows from the sources."`
	DB      string `toml:"db" placeholder:"FILE" help:"The record of passings and races. By default, lapwing.db."`
	Listen  string `toml:"listen" placeholder:"ADDR" help:"Where the page and the API are served. By default 127.0.0.1:8420; give :8420 to let other devices in."`
	Station string `toml:"station" placeholder:"NAME" help:"This station's name at a hub. By default, the computer's name."`

	store.Backups        `embed:""`
	web.Options          `embed:""`
	feedset.Config       `embed:"" group:"Feeds"`
	airfield.LogSettings `embed:"" group:"Flight log"`
	Cluster              cluster.Config `embed:"" toml:"cluster"`
	Task                 Task           `embed:"" toml:"task" group:"Gliding task"`
}

// Task names a gliding task, and the day's rules.
type Task struct {
	File          string `name:"task" toml:"file" placeholder:"FILE" help:"Score the sky on the task in this SeeYou .cup file."`
	task.Settings `embed:""`
}

// Reception says how a line's source is set and decoded.
type Reception struct {
	radio.Settings  `embed:"" group:"Signal"`
	decoder.Options `embed:"" group:"Receivers"`
}

// Line is one source of the station.
type Line struct {
	Name   string `toml:"name"`
	Source Source `toml:"source"`
	Reception
}

// Config is all that a station is told.
type Config struct {
	General
	Race  race.Rules `toml:"race"`
	Lines []Line     `toml:"line"`
	// Warning tells of a guess that was made in reading the file.
	Warning string `toml:"-"`
}

// Flags are the settings of the command line.
type Flags struct {
	File    string        `name:"config" placeholder:"FILE" help:"A file of settings, as --print-config writes. Flags count for more."`
	Sources []NamedSource `name:"source" sep:"none" placeholder:"[NAME=]SOURCE" help:"A timing line: rtlsdr[:SERIAL], hackrf[:SERIAL], rtltcp:HOST:PORT, serial:PORT, file:PATH, simulator:SPORT or -; or another maker's decoder: p3:HOST, openstint:HOST, or ambrc:, cano: or ilap: with a serial port or HOST:PORT. May be repeated."`
	Finish  []string      `placeholder:"LINE" help:"The lines that end a lap. By default, the first."`
	Splits  []string      `name:"split" placeholder:"LINE" help:"The lines that cut a lap into sectors, in driving order."`

	General   `embed:""`
	Reception `embed:""`
}

func defaults() Config {
	return Config{
		General: General{DB: defaultDB, Listen: web.DefaultAddr},
		Race:    race.Rules{CountdownS: 5, MinLapS: 3},
	}
}

// Read returns the defaults, changed by a file if one is named. It does not check
// that they make a station.
func Read(file string) (c Config, err error) {
	if c = defaults(); file != "" {
		err = c.readFile(file)
	}
	return c, err
}

// Load returns the defaults, changed by the file if one is named, and then by
// the flags. Sources among the flags replace the file's lines, and the flags for
// signal and receivers apply to every line.
func (f Flags) Load() (Config, error) {
	c, err := Read(f.File)
	if err != nil {
		return Config{}, err
	}
	overlay(&c.General, f.General)
	overlay(&c.Race, race.Rules{Finish: f.Finish, Splits: f.Splits})
	if len(f.Sources) > 0 {
		c.Lines = nil
	}
	for _, s := range f.Sources {
		c.Lines = append(c.Lines, Line{Name: s.Name, Source: s.Source})
	}
	for i := range c.Lines {
		overlay(&c.Lines[i].Reception, f.Reception)
	}
	if len(c.Lines) == 0 && !c.Cluster.IsHub() {
		return c, errors.New("there is nothing to listen to: give --source, such as --source rtlsdr, or a --config file with a [[line]]. Or run `lapwing start`, and choose on the page")
	}
	c.completeLines()
	return c, c.check()
}

// completeLines fills in what the lines leave out. Learned transponders are kept beside
// the database, which a service finds whatever folder it is started in.
func (c *Config) completeLines() {
	for i := range c.Lines {
		l := &c.Lines[i]
		l.Name = cmp.Or(l.Name, defaultName(i))
		l.RC4Dir = cmp.Or(l.RC4Dir, filepath.Dir(c.DB))
		l.fitSport(c.Sport)
		l.Site = l.Position
	}
}

func defaultName(index int) string {
	if index == 0 {
		return "finish"
	}
	return fmt.Sprint("line", index+1)
}

func (c Config) check() error {
	if len(c.Lines) > maxLines {
		return fmt.Errorf("a station has at most %d lines", maxLines)
	}
	for i, l := range c.Lines {
		if l.Source == (Source{}) {
			return fmt.Errorf("line %s has no source", l.Name)
		}
		same := slices.IndexFunc(c.Lines[:i], func(other Line) bool { return other.Source == l.Source })
		if same >= 0 && l.Source.Radio.Kind != radio.File {
			return fmt.Errorf("lines %s and %s have the same source, %v: tell radios apart by the serial numbers that `lapwing devices` shows",
				c.Lines[same].Name, l.Name, l.Source)
		}
	}
	if err := c.Race.Validate(); err != nil {
		return fmt.Errorf("[race]: %w", err)
	}
	if c.Task.File == "" && !reflect.ValueOf(c.Task).IsZero() {
		return errors.New("the rules of a gliding task need its file: give --task")
	}
	return cmp.Or(c.Backups.Check(), c.LogSettings.Check(), c.Task.Check(), c.Cluster.Check())
}

// overlay copies over base those settings of top that are not zero.
func overlay[T any](base *T, top T) { overlayValue(reflect.ValueOf(base).Elem(), reflect.ValueOf(top)) }

func overlayValue(base, top reflect.Value) {
	_, oneSetting := reflect.TypeAssert[encoding.TextUnmarshaler](base.Addr())
	switch {
	case top.IsZero():
	case top.Kind() == reflect.Struct && !oneSetting:
		for i := range top.NumField() {
			overlayValue(base.Field(i), top.Field(i))
		}
	default:
		base.Set(top)
	}
}

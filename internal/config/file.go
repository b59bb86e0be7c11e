package config

import (
	"cmp"
	_ "embed" // for the sample
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/lapwing-timing/lapwing/internal/radio"
	"github.com/lapwing-timing/lapwing/internal/text"
)

// MaxBytes limits the size of a configuration file.
const MaxBytes = 1 << 20

// Sample is a configuration file that explains every setting.
//
//go:embed sample.toml
var Sample string

// readFile changes c by a file. The paths in it start from its folder, so that it
// means the same to a service as at a prompt.
func (c *Config) readFile(path string) error {
	doc, err := text.ReadFile(path, MaxBytes)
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
	paths := []*string{&c.DB, &c.Cluster.Cert, &c.Cluster.Key, &c.Cluster.CA}
	for i := range c.Lines {
		l := &c.Lines[i]
		for j, typed := range l.Protocols { // the TOML reader leaves strings as they were typed
			if err := l.Protocols[j].UnmarshalText([]byte(typed)); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
		}
		if paths = append(paths, &l.RC4Dir); l.Source.Radio.Kind == radio.File {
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
	err := toml.NewDecoder(strings.NewReader(document)).DisallowUnknownFields().Decode(c)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return fmt.Errorf("line %d: there is no setting %q: check its spelling, and that it belongs to the [heading] above it; `lapwing serve --print-config` shows them all",
			line, strings.Join(unknown.Errors[0].Key(), "."))
	}
	if failure, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := failure.Position()
		written := strings.TrimSpace(strings.Split(document+"\n", "\n")[min(max(line-1, 0), strings.Count(document, "\n"))])
		cause := stray.ReplaceAllString(strings.TrimPrefix(failure.Error(), "toml: "), "")
		if key, _, found := strings.Cut(written, "="); found {
			cause = wrongType.ReplaceAllLiteralString(cause, strings.TrimSpace(key)+" cannot be given so (`lapwing serve --print-config` has an example)")
		}
		return fmt.Errorf("line %d: %s%s", line, goNames.ReplaceAllString(cause, "this setting"), hint(written))
	}
	return err
}

// The library's messages name our types, and show a letter beyond ASCII by its first byte.
var (
	wrongType = regexp.MustCompile(`cannot decode TOML \w+ into .*`)
	goNames   = regexp.MustCompile(`struct field \S+ of type \S+`)
	stray     = regexp.MustCompile(` U\+00[C-F][0-9A-F] '.'`)
)

// hint names the usual slip in a line that could not be read.
func hint(line string) string {
	_, value, _ := strings.Cut(line, "=")
	switch value = strings.TrimSpace(value); {
	case strings.ContainsAny(line, "“”‘’„"):
		return `; use plain quotes, "like these"`
	case strings.ContainsRune(line, '\u00A0'):
		return "; the line holds a no-break space, so type its spaces again"
	case strings.HasPrefix(value, `"`) && strings.Contains(value, `\`):
		return `; put a path with backslashes in single quotes, 'C:\like\this'`
	case quotedNumber.MatchString(value):
		return "; write a number without quotes"
	case decimalComma.MatchString(value):
		return "; write decimals with a point, and thousands with no separator"
	case value != "" && !strings.ContainsAny(value, `"'[`):
		return `; text goes in "quotes", a list in [brackets], and true and false in small letters`
	}
	return ""
}

var (
	quotedNumber = regexp.MustCompile(`^["'][-\d.]+["']`)
	decimalComma = regexp.MustCompile(`^-?\d+,\d`)
)

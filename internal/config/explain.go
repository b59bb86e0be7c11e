package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// The library's messages name our types, and show a letter beyond ASCII by its first byte.
var (
	wrongType = regexp.MustCompile(`cannot decode TOML \w+ into .*?(\S+)$`)
	goNames   = regexp.MustCompile(`struct field \S+ of type \S+`)
	stray     = regexp.MustCompile(` U\+00[C-F][0-9A-F] '.'`)
)

// explain puts the TOML reader's error in the words of those who wrote the document.
func explain(err error, document string) error {
	failure, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return err
	}
	line, _ := failure.Position()
	lines := strings.Split(document, "\n")
	written := strings.TrimSpace(lines[min(max(line, 1), len(lines))-1])
	cause := stray.ReplaceAllString(strings.TrimPrefix(failure.Error(), "toml: "), "")
	key, value, isSetting := strings.Cut(written, "=")
	if wanted := wrongType.FindStringSubmatch(cause); wanted != nil && isSetting {
		return fmt.Errorf("line %d: %s takes %s, not %.80s", line, strings.TrimSpace(key), inWords(wanted[1]), strings.TrimSpace(value))
	}
	return fmt.Errorf("line %d: %s%s", line, goNames.ReplaceAllString(cause, "this setting"), hint(written))
}

// inWords says how a value of a Go type is written.
func inWords(goType string) string {
	switch {
	case goType == "float64":
		return "a number without quotes"
	case goType == "int":
		return "a whole number without quotes"
	case goType == "bool":
		return "true or false"
	case strings.HasPrefix(goType, "[]"):
		return "a list in [brackets]"
	}
	return `text in "quotes"`
}

// misplaced says what is wrong with an unknown key, by looking for its like in the sample.
func misplaced(path []string) string {
	key := path[len(path)-1]
	like := strings.ReplaceAll(strings.ToLower(key), "-", "_")
	heading := ""
	for line := range strings.Lines(Sample) {
		known, _, _ := strings.Cut(strings.TrimSpace(strings.TrimPrefix(line, "#")), " = ")
		switch {
		case strings.HasPrefix(known, "["):
			heading = known
		case known == "" || known != like && known != like+"s":
		case strings.EqualFold(strings.Trim(heading, "[]"), strings.Join(path[:len(path)-1], ".")):
			return fmt.Sprintf("there is no setting %q: write %s", key, known)
		case heading == "":
			return known + " belongs above the first [heading]"
		default:
			return known + " belongs under " + heading
		}
	}
	return fmt.Sprintf("there is no setting %.80q: `lapwing serve --print-config` shows them all", strings.Join(path, "."))
}

// hint names the usual slip in a line that could not be read.
func hint(line string) string {
	_, value, _ := strings.Cut(line, "=")
	switch value = strings.TrimSpace(value); {
	case strings.EqualFold(line, "[line]"):
		return "; write [[line]], with two pairs of brackets"
	case strings.ContainsAny(line, "“”‘’„"):
		return `; use plain quotes, "like these"`
	case strings.ContainsRune(line, '\u00A0'):
		return "; the line holds a no-break space, so type its spaces again"
	case strings.HasPrefix(value, `"`) && strings.Contains(value, `\`):
		return `; put a path with backslashes in single quotes, 'C:\like\this'`
	case decimalComma.MatchString(value):
		return "; write decimals with a point, and thousands with no separator"
	case value != "" && !strings.ContainsAny(value, `"'[`):
		return `; text goes in "quotes", a list in [brackets], and true and false in small letters`
	}
	return ""
}

var decimalComma = regexp.MustCompile(`^-?\d+,\d`)

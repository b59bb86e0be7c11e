package text

import (
	"strings"
	"unicode"
)

// IsBlank reports whether r is white space or a control character.
func IsBlank(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }

// OneLine returns s with one space for each run of blanks, and none at its ends.
func OneLine(s string) string { return strings.Join(strings.FieldsFunc(s, IsBlank), " ") }

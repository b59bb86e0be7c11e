package text

import (
	"strings"
	"unicode"
)

// IsBlank reports whether r is white space, or a character that a terminal or a page
// would obey and not show. Joiners are not blank, since some scripts spell with them.
func IsBlank(r rune) bool {
	const zeroWidthSpace, byteOrderMark = '\u200B', '\uFEFF'
	return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == zeroWidthSpace || r == byteOrderMark
}

// OneLine cleans a name. It returns valid UTF-8, with one space for each run of blanks and none at the ends.
func OneLine(s string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "\uFFFD"), IsBlank), " ")
}

// Package hexbytes reads bytes as people type and paste them.
package hexbytes

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// Parse reads hex digits in either case. They may be grouped by spaces, colons,
// commas or hyphens, and each group may begin with 0x. As in C, 0x9 is a byte.
func Parse(text string) ([]byte, error) {
	var digits strings.Builder
	for group := range strings.FieldsFuncSeq(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(":,-", r) }) {
		bare := strings.TrimPrefix(strings.TrimPrefix(group, "0x"), "0X")
		if len(bare) == 1 && bare != group {
			digits.WriteByte('0')
		}
		for _, r := range bare {
			if !strings.ContainsRune("0123456789abcdefABCDEF", r) {
				return nil, fmt.Errorf("bad hex: %q is not a hex digit", r)
			}
			digits.WriteRune(r)
		}
	}
	switch {
	case digits.Len() == 0:
		return nil, errors.New("bad hex: there are no digits")
	case digits.Len()%2 != 0:
		return nil, fmt.Errorf("wrong length: %d hex digits do not make whole bytes", digits.Len())
	}
	return hex.DecodeString(digits.String())
}

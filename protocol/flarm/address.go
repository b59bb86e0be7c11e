package flarm

import (
	"fmt"
	"strconv"
	"strings"
)

// Address is a sender's 24-bit number. Its text form is six hex digits.
type Address uint32

func (a Address) String() string { return fmt.Sprintf("%06X", uint32(a)) }

// MarshalText writes six upper-case hex digits.
func (a Address) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads six hex digits in either case.
func (a *Address) UnmarshalText(text []byte) error {
	digits := strings.TrimSpace(string(text))
	n, err := strconv.ParseUint(digits, 16, 24)
	if err != nil || len(digits) != 6 {
		return fmt.Errorf("%q is not a FLARM address: give six hex digits, such as DD8F12", text)
	}
	*a = Address(n)
	return nil
}

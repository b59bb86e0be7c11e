package hexbytes

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for _, text := range []string{"09BCfe", " 09 bc FE\r\n", "09:BC:FE", "0x09BCFE", "0x09, 0XBC, 0xfe", "09-BC-FE", "0x9,0xBC,0xFE"} {
		if got, err := Parse(text); err != nil || !bytes.Equal(got, []byte{0x09, 0xBC, 0xFE}) {
			t.Errorf("Parse(%q) = %X, %v", text, got, err)
		}
	}
	for text, cause := range map[string]string{"": "no digits", "0x": "no digits", "09B": "3 hex digits", "O9": "'O'"} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("Parse(%q) fails with %v, want %q", text, err, cause)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("0x09, BC:fe")
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(fmt.Sprintf("% X", got)); err != nil || !bytes.Equal(got, again) {
			t.Errorf("%q reads as %X, and that as %X, %v", text, got, again, err)
		}
	})
}

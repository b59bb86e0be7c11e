package sigrok

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// A weather sensor's data holds the runs of aRCiTimer 7, and a display's strobes
// fall where the start cells of an iLap packet would.
func TestDataThatResemblesATransponder(t *testing.T) {
	for _, name := range []string{"oregon_bthr968", "hd44780-test_204"} {
		file, err := os.ReadFile(testenv.Vector(t, "../cases/captures/"+name+".sr"))
		if err != nil {
			t.Fatal(err)
		}
		s, err := openSession(bytes.NewReader(file), int64(len(file)), 0)
		if err != nil {
			t.Fatal(err)
		}
		hearings, err := listen(s.channels, s.rate)
		if err != nil || len(hearings) < 2 || slices.ContainsFunc(hearings, func(h hearing) bool { return h.valid+h.invalid > 0 }) {
			t.Errorf("%s gives %+v, %v", name, hearings, err)
		}
	}
}

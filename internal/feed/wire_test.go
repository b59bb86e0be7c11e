package feed

import "testing"

func TestChecksum(t *testing.T) {
	if got := Checksum(0xFFFF, []byte("123456789")); got != 0xA69D {
		t.Errorf("got %04X", got)
	}
}

func TestAnglesNeverShowSixtyMinutes(t *testing.T) {
	lat, lon := Angles(-33.9999999, 151.2083333, 3)
	if lat != (Angle{34, 0, 0, 'S'}) || lon != (Angle{151, 12, 500, 'E'}) {
		t.Errorf("got %v and %v", lat, lon)
	}
}

func TestCourseStaysBelow360(t *testing.T) {
	for degrees, want := range map[float64]int{0: 0, 359.4: 359, 359.5: 0, -90: 270} {
		if got := Course(degrees); got != want {
			t.Errorf("%v: got %d, want %d", degrees, got, want)
		}
	}
}

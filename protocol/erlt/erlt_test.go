package erlt

import (
	"slices"
	"strings"
	"testing"
)

func TestRuns(t *testing.T) {
	for id, want := range map[uint32][]int{
		1:  {10, 10, 10, 10, 10, 10, 10, 25, 25},
		63: {10, 10, 25, 25, 25, 25, 25, 25, 10},
	} {
		if p, err := Encode(id); err != nil || !slices.Equal(p.Runs(), want) {
			t.Errorf("%d gives %v, %v", id, p.Runs(), err)
		}
	}
}

func TestEveryNumberAndEveryWrongBit(t *testing.T) {
	for id := range uint32(MaxNumber + 1) {
		p, _ := Encode(id)
		if back, err := Decode(p); back != id || err != nil {
			t.Errorf("%d reads back as %d, %v", id, back, err)
		}
		for bit := range 16 {
			want := "bad start"
			if bit < 7 {
				want = "bad parity"
			}
			if _, err := Decode(p ^ 1<<bit); err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("%v with bit %d wrong gives %v", p, bit, err)
			}
		}
	}
	if p, err := Encode(MaxNumber + 1); err == nil {
		t.Errorf("64 gives %v", p)
	}
}

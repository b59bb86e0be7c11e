package erlt

import (
	"errors"
	"slices"
	"testing"
)

func TestRuns(t *testing.T) {
	for id, want := range map[int][]int{
		1:  {10, 10, 10, 10, 10, 10, 10, 25, 25},
		63: {10, 10, 25, 25, 25, 25, 25, 25, 10},
	} {
		if p, err := Encode(id); err != nil || !slices.Equal(p.Runs(), want) {
			t.Errorf("%d gives %v, %v", id, p.Runs(), err)
		}
	}
}

func TestEveryNumberAndEveryWrongBit(t *testing.T) {
	for id := range MaxID + 1 {
		p, _ := Encode(id)
		if back, err := Decode(p); back != id || err != nil {
			t.Errorf("%d reads back as %d, %v", id, back, err)
		}
		for bit := range 16 {
			want := ErrStart
			if bit < 7 {
				want = ErrParity
			}
			if _, err := Decode(p ^ 1<<bit); !errors.Is(err, want) {
				t.Errorf("%v with bit %d wrong gives %v", p, bit, err)
			}
		}
	}
	for _, id := range []int{-1, MaxID + 1} {
		if p, err := Encode(id); err == nil {
			t.Errorf("%d gives %v", id, p)
		}
	}
}

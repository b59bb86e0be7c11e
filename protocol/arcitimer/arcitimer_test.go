package arcitimer

import (
	"fmt"
	"testing"
)

func TestAllCodes(t *testing.T) {
	for i, want := range []string{
		"E00370FC0FFE07E0FF [5 5 10 3 3 10 5 10 10]",
		"007C003EF800FC0FFE [10 5 10 5 5 5 10 10 5]",
		"F8811FF8811FFFC7FF [3 6 6 6 6 6 6 6 3 11 3]",
		"007C003EF81F800FFE [10 5 10 5 5 10 10 5 5]",
		"F00FFF00FFF00FF0FF [4 8 4 8 8 8 4 8 8]",
		"007CF0C1071F7C00F0 [10 5 5 5 5 5 5 5 5 5 13]",
		"E003F03F00FF03F0C1 [5 5 10 10 10 10 10 5 5]",
		"00FC0FFE071F3E00FE [10 10 5 10 5 5 4 5 11]",
		"E083BFF00F9E38C0FF [5 5 5 7 1 1 4 8 5 4 2 1 3 3 8]",
	} {
		p, _ := Encode(uint32(i + 1))
		cells := p.Runs()
		for j := range cells {
			cells[j] /= cellPeriods
		}
		if got := fmt.Sprint(p.Complement(), cells); got != want {
			t.Errorf("%d gives %s, want %s", i+1, got, want)
		}
		if id, err := Decode(p); int(id) != i+1 || err != nil {
			t.Errorf("%d reads back as %d, %v", i+1, id, err)
		}
	}
}

func TestOthersAreRefused(t *testing.T) {
	for _, id := range []uint32{0, 10} {
		if p, err := Encode(id); err == nil {
			t.Errorf("%d gives %v", id, p)
		}
	}
	if id, err := Decode(Packet{}); err == nil || len(Packet{}.Runs()) > 0 {
		t.Errorf("darkness is read as %d, with runs %v", id, Packet{}.Runs())
	}
}

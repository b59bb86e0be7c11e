package ilap

import (
	"strings"
	"testing"
)

// The first five are real transponders, published by Gareth Owenson.
var known = map[uint32]string{
	6430116: "F6DC43011648", 1112694: "F1F711269474", 5432432: "F57C432432A2",
	3254817: "F3D8254817E9", 42863: "F0CE042863B2",
	0: "F0EF0000001F", 1234567: "F15223456729", 9999999: "F90F99999905",
}

func TestKnownNumbers(t *testing.T) {
	for number, want := range known {
		p, _ := Encode(number)
		if back, err := Decode(p); p.String() != want || err != nil || back != number {
			t.Errorf("%d gives %v, want %s; it reads back as %v, %v", number, p, want, back, err)
		}
	}
}

func TestCells(t *testing.T) {
	p, _ := Encode(6430116)
	want := strings.ReplaceAll("1011011110 1001110110 1110000100 1100000000 1011010000 1000100100", " ", "")
	for i, lit := range p.Cells() {
		if lit != (want[i] == '1') {
			t.Errorf("cell %d is %v", i, lit)
		}
	}
}

func TestBadPacketsNameTheirFault(t *testing.T) {
	for p, want := range map[Packet]string{
		{0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC}: "bad start nibble",
		{0xF6, 0xDC, 0x43, 0x0A, 0x16, 0x48}: "bad digit",
		{0xF6, 0xDD, 0x43, 0x01, 0x16, 0x48}: "bad checksum",
	} {
		if _, err := Decode(p); err == nil || !strings.HasPrefix(err.Error(), want) || p.Valid() {
			t.Errorf("%v gives %v, want %v", p, err, want)
		}
	}
}

func TestBadNumbers(t *testing.T) {
	if p, err := Encode(MaxNumber + 1); err == nil {
		t.Errorf("eight digits give %v", p)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{0xF6, 0xDC, 0x43, 0x01, 0x16, 0x48})
	f.Fuzz(func(t *testing.T, data []byte) {
		var p Packet
		copy(p[:], data)
		id, err := Decode(p)
		if again, _ := Encode(id); p.Valid() != (err == nil) || p.Valid() != (again == p) {
			t.Errorf("%v gives %v, %v, and Valid says %v", p, id, err, p.Valid())
		}
	})
}

package ilap

import (
	"errors"
	"strings"
	"testing"
)

// The first five are real transponders, published by Gareth Owenson.
var known = map[string]string{
	"6430116": "F6DC43011648", "1112694": "F1F711269474", "5432432": "F57C432432A2",
	"3254817": "F3D8254817E9", "0042863": "F0CE042863B2",
	"0000000": "F0EF0000001F", "1234567": "F15223456729", "9999999": "F90F99999905",
}

func TestKnownNumbers(t *testing.T) {
	for number, want := range known {
		id, err := ParseID(number)
		if err != nil {
			t.Fatal(err)
		}
		p, _ := Encode(id)
		if back, err := Decode(p); p.String() != want || err != nil || back.String() != number {
			t.Errorf("%s gives %v, want %s; it reads back as %v, %v", number, p, want, back, err)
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
	for p, want := range map[Packet]error{
		{0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC}: ErrStart,
		{0xF6, 0xDC, 0x43, 0x0A, 0x16, 0x48}: ErrDigit,
		{0xF6, 0xDD, 0x43, 0x01, 0x16, 0x48}: ErrChecksum,
	} {
		if _, err := Decode(p); !errors.Is(err, want) || p.Valid() {
			t.Errorf("%v gives %v, want %v", p, err, want)
		}
	}
}

func TestBadNumbers(t *testing.T) {
	for _, text := range []string{"", "-1", "+1", "10000000", "4294967297", "12a", "0x10", "1_000"} {
		if id, err := ParseID(text); err == nil {
			t.Errorf("%q is read as %v", text, id)
		}
	}
	if p, err := Encode(MaxID + 1); err == nil {
		t.Errorf("eight digits give %v", p)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{0xF6, 0xDC, 0x43, 0x01, 0x16, 0x48})
	f.Add([]byte("0042863"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if id, err := ParseID(string(data)); err == nil && id > MaxID {
			t.Errorf("%q is read as %v", data, id)
		}
		var p Packet
		copy(p[:], data)
		id, err := Decode(p)
		if again, _ := Encode(id); p.Valid() != (err == nil) || p.Valid() != (again == p) {
			t.Errorf("%v gives %v, %v, and Valid says %v", p, id, err, p.Valid())
		}
	})
}

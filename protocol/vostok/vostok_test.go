package vostok

import (
	"fmt"
	"strings"
	"testing"
)

// These are the labels of two real units, and what they send.
var realUnits = map[uint32]string{4874577: "631A4A6151034A61517A", 5112266: "631A4E01CAFC4E01CA85"}

func TestPacketsOfRealUnits(t *testing.T) {
	for number, want := range realUnits {
		p, err := Encode(number)
		if err != nil || fmt.Sprintf("%X", p) != want {
			t.Errorf("%d gives %X, %v; want %s", number, p, err, want)
		}
		got, err := Decode(p.Message().Packet())
		if err != nil || got != number {
			t.Errorf("%s gives %d, %v; want %d", want, got, err, number)
		}
	}
}

func TestAWrongBitIsFoundAndItsPartNamed(t *testing.T) {
	parts := [len(Packet{})]string{"header", "header", "first check", "first check", "first check", "first check", "copies", "copies", "copies", "last check"}
	for bit := range 8 * len(parts) {
		p, _ := Encode(4874577)
		p[bit/8] ^= 1 << (bit % 8)
		_, err := Decode(p)
		if err == nil || !strings.Contains(err.Error(), parts[bit/8]) {
			t.Errorf("bit %d: %v", bit, err)
		}
	}
}

func TestANumberMustFitThreeBytes(t *testing.T) {
	_, errHighest := Encode(MaxNumber)
	_, errBeyond := Encode(MaxNumber + 1)
	if errHighest != nil || errBeyond == nil {
		t.Errorf("the highest gives %v, and the next %v", errHighest, errBeyond)
	}
}

func FuzzDecode(f *testing.F) {
	seed, _ := Encode(5112266)
	f.Add(seed[:])
	f.Fuzz(func(t *testing.T, data []byte) {
		var p Packet
		copy(p[:], data)
		if p.Message().Packet() != p {
			t.Errorf("%X does not survive its message", p)
		}
		number, err := Decode(p)
		if err != nil {
			return
		}
		again, _ := Encode(number)
		if again != p {
			t.Errorf("%X is read as %d, which is sent as %X", p, number, again)
		}
	})
}

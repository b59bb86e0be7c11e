package amb_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lapwing-timing/lapwing/protocol/amb"
)

// The outputs of both examples are published frames.

func ExampleEncodeRC3() {
	fmt.Printf("%X\n", amb.EncodeRC3(amb.RC3{Number: 1234567}))
	// Output: 93DFF81034362B5D5F7F
}

func ExampleEncodeRC4() {
	fmt.Printf("%.25s\n", fmt.Sprintf("%X", amb.EncodeRC4(0x0123456789ABCDEF)))
	// Output: F0F3B8CECB08CDB74D2B186DB
}

func TestDecodingUndoesEncodingAndNoticesAWrongSymbol(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 400 {
		frame := amb.RC3{Number: random.Uint32N(1 << 24), Status: byte(random.Uint32())}
		m3 := amb.EncodeRC3(frame)
		if back, err := amb.DecodeRC3(m3); back != frame || err != nil {
			t.Fatalf("%v comes back as %v, %v", frame, back, err)
		}
		m3[i%80/8] ^= 0x80 >> (i % 8)
		if back, err := amb.DecodeRC3(m3); err == nil {
			t.Fatalf("%v with symbol %d wrong passes as %v", frame, i%80, back)
		}

		payload := amb.RC4(random.Uint64())
		m4 := amb.EncodeRC4(payload)
		if back, checks, err := amb.DecodeRC4(m4); back != payload || checks != payload.Checks() || err != nil {
			t.Fatalf("%X comes back as %X, %X, %v", payload, back, checks, err)
		}
		m4[i%100/8] ^= 0x80 >> (i % 100 % 8)
		if back, checks, err := amb.DecodeRC4(m4); err == nil && checks == back.Checks() {
			t.Fatalf("%X with symbol %d wrong passes as %X", payload, i%100, back)
		}
	}
}

func TestStatusFramesNameNobody(t *testing.T) {
	for frame, want := range map[amb.RC3][2]bool{
		{Number: 1234567}:                {true, false},
		{Number: 1234567, Status: 0xF8}:  {true, false},
		{Number: 1234567, Status: 0x04}:  {},
		{Number: 10000000}:               {},
		{Number: 1234567, Status: 0xFF}:  {false, true},
		{Number: 10000000, Status: 0xFF}: {},
	} {
		if got := [2]bool{frame.Names(), frame.MayName()}; got != want {
			t.Errorf("%v: names and may name are %v, want %v", frame, got, want)
		}
	}
	doubtful := amb.RC3{Number: 0x12D687, Status: 0xFF}
	for frame, want := range map[amb.RC3]bool{
		{Number: 0x120000, Status: 0xF9}: true, {Number: 0x12FFFF, Status: 0xFE}: true,
		{Number: 0x130000, Status: 0xF9}: false, {Number: 0x120000, Status: 0xF8}: false, doubtful: false,
	} {
		if frame.Exposes(doubtful) != want {
			t.Errorf("%v exposes %v: want %v", frame, doubtful, want)
		}
	}
}

package adsl

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// example is a glider at 47.9 N 12.2 E, by another project's encoder.
var example, _ = hex.DecodeString("18006effc1c1ba4b7dfe42611e95c26035e8476dc092d5ba61")

func TestAnotherEncodersPacket(t *testing.T) {
	for _, b := range []string{string(example), Sync + string(example), "\xf5" + Sync + string(example), string(example[1:])} {
		p, err := Parse([]byte(b))
		f, _ := Decode(p)
		const want = "DD8F12 2 7 47.90000 12.20001 1500 30 -1.5 270 glider"
		if got := fmt.Sprintf("%v %d %v %.5f %.5f %v %v %v %v %v", f.Address, f.AddressType(), f.Second, f.Lat, f.Lon,
			f.AltM, f.SpeedMPS, f.ClimbMPS, f.CourseDeg, f.Category.AircraftType()); err != nil || got != want {
			t.Errorf("%x: got %s, %v; want %s", b, got, err, want)
		}
	}
}

func TestTheSpecificationsCodes(t *testing.T) {
	got := []int{altField.Code(1000 - lowestM), altField.Code(-lowestM), speedField.Code(120), climbField.Code(10), climbField.Code(-10)}
	if want := []int{0x528, 0x140, 0xC4, 0x48, 0x148}; !slices.Equal(got, want) {
		t.Errorf("got %X; want %X", got, want)
	}
}

func TestBadPacketsAreNamed(t *testing.T) {
	damaged := slices.Clone(example)
	damaged[9] ^= 4
	for b, want := range map[string]string{
		"": "wrong length", string(example[:24]): "wrong length", string(damaged): "wrong CRC", "\x18" + strings.Repeat("\x00", 24): "all zeros",
	} {
		if _, err := Parse([]byte(b)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%x: got %v; want %q", b, err, want)
		}
	}
	for header, want := range map[byte]error{0x01: nil, 0x10: nil, 0x02: ErrNotPosition, 0x80: ErrNotPosition, 0x20: ErrEncrypted, 0x40: ErrEncrypted} {
		p := slices.Clone(example)
		p[1] = header
		if _, err := Decode(p); !errors.Is(err, want) {
			t.Errorf("header %02X: got %v; want %v", header, err, want)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for i := range 1000 {
		want := Fix{
			Address: 0xFFFFFF >> (i % 24), AddressTable: i % 64, Relayed: i%3 == 0, Second: float64(i%60) / 4, Category: Category(i % 32),
			Lat: between(-90, 90), Lon: between(-180, 180), AltM: between(-300, 9000),
			SpeedMPS: between(1, 100), CourseDeg: between(0, 359), ClimbMPS: between(-20, 20),
		}
		sent, _ := Encode(want)
		p, err := Parse(sent)
		got, _ := Decode(p)
		worst := max(math.Abs(got.Lat-want.Lat)/6e-6, math.Abs(got.Lon-want.Lon)/11e-6, math.Abs(got.AltM-want.AltM)/2,
			math.Abs(got.SpeedMPS-want.SpeedMPS), math.Abs(got.CourseDeg-want.CourseDeg)/0.36, math.Abs(got.ClimbMPS-want.ClimbMPS)/0.25)
		if err != nil || !(worst <= 1) || got.Address != want.Address || got.AddressTable != want.AddressTable ||
			got.Relayed != want.Relayed || got.Second != want.Second || got.Category != want.Category {
			t.Fatalf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestUnknownValuesDifferFromTheLargest(t *testing.T) {
	for _, value := range []float64{math.NaN(), 1e6} {
		p, _ := Encode(Fix{AltM: value, SpeedMPS: value, ClimbMPS: -value})
		f, err := Decode(p)
		for _, got := range []float64{f.AltM, f.SpeedMPS, f.ClimbMPS, f.CourseDeg} {
			if err != nil || math.IsNaN(got) != math.IsNaN(value) {
				t.Errorf("%v came back as %+v, %v", value, f, err)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(example)
	f.Fuzz(func(t *testing.T, b []byte) {
		if p, err := Parse(b); err == nil && CRC(p[1:]) != 0 {
			t.Errorf("%x passed", p)
		}
		if fix, err := Decode(b); err == nil {
			if _, err := Encode(fix); err != nil {
				t.Errorf("%+v cannot be sent again: %v", fix, err)
			}
		}
	})
}

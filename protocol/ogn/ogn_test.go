package ogn

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// example is a glider at 47.9 N 12.2 E, by another project's encoder.
var example, _ = hex.DecodeString("128fdd0be39dcb43349becac9a33f8375467415d431ae60c474f")

func TestAnotherEncodersPacket(t *testing.T) {
	for _, b := range []string{string(example), Sync + string(example)} {
		p, err := Parse([]byte(b))
		f, _ := Decode(p)
		const want = "DD8F12 3 7 47.90001 12.20001 1500 1460 30 -12 -1.5 270 glider"
		if got := fmt.Sprintf("%v %d %v %.5f %.5f %v %v %v %v %v %v %v", f.Address, f.AddressType, f.Second, f.Lat, f.Lon,
			f.AltM, f.PressureAltM, f.SpeedMPS, f.TurnDPS, f.ClimbMPS, f.CourseDeg, f.AircraftType); err != nil || got != want {
			t.Errorf("%x: got %s, %v; want %s", b, got, err, want)
		}
		if again, err := Encode(f); err != nil || again != p {
			t.Errorf("sent again as %x, %v", again, err)
		}
	}
}

// withBit returns the example with one bit changed, and its LDPC parity made good.
func withBit(n int) Packet {
	p := Packet(example)
	p[n/8] ^= 1 << (n % 8)
	clear(p[dataBits/8:])
	p.addParity()
	return p
}

func TestBadPacketsAreNamed(t *testing.T) {
	odd := withBit(3)
	bad := map[string]string{string(example[1:]): "wrong length", string(odd[:]): "header", strings.Repeat("\x00", 26): "all zeros"}
	for n := range packetBits {
		damaged := slices.Clone(example)
		damaged[n/8] ^= 1 << (n % 8)
		bad[string(damaged)] = "of its 48 checks"
	}
	for b, want := range bad {
		if _, err := Parse([]byte(b)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%x: got %v; want %q", b, err, want)
		}
	}
	for n, want := range map[int]error{26: ErrNotPosition, 30: ErrEncrypted, 31: nil} {
		if _, err := Decode(withBit(n)); !errors.Is(err, want) {
			t.Errorf("bit %d: got %v; want %v", n, err, want)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for i := range 1000 {
		want := Fix{
			Header: Header{flarm.Address(random.IntN(1 << 24)), i % 4, i / 4 % 4, i%5 == 0}, Second: i % 60, Stealth: i%3 == 0,
			Lat: between(-90, 90), Lon: between(-180, 180), AltM: between(0, 9000), AircraftType: flarm.AircraftType(i % 16),
			SpeedMPS: between(0, 70), CourseDeg: between(0, 359), ClimbMPS: between(-19, 19), TurnDPS: math.NaN(),
		}
		want.PressureAltM = want.AltM + between(-250, 250)
		sent, _ := Encode(want)
		p, err := Parse(sent[:])
		got, _ := Decode(p)
		worst := max(math.Abs(got.Lat-want.Lat)/7e-6, math.Abs(got.Lon-want.Lon)/14e-6, math.Abs(got.AltM-want.AltM)/2, math.Abs(got.PressureAltM-want.PressureAltM),
			math.Abs(got.SpeedMPS-want.SpeedMPS)/0.2, math.Abs(got.CourseDeg-want.CourseDeg)/0.18, math.Abs(got.ClimbMPS-want.ClimbMPS)/0.2)
		if err != nil || !(worst <= 1) || got.Header != want.Header || got.Second != want.Second || got.Stealth != want.Stealth ||
			got.AircraftType != want.AircraftType || !math.IsNaN(got.TurnDPS) {
			t.Fatalf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(example)
	f.Fuzz(func(t *testing.T, b []byte) {
		if p, err := Parse(b); err == nil && p.Syndrome() != 0 {
			t.Errorf("%x passed", p)
		}
		var p Packet
		copy(p[:], b)
		if fix, err := Decode(p); err == nil {
			if again, err := Encode(fix); err != nil || again.Syndrome() != 0 {
				t.Errorf("%+v cannot be sent again: %v", fix, err)
			}
		}
	})
}

package flarm

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const someSecond = 1_750_000_005

func encode(tb testing.TB, f Fix) Packet {
	tb.Helper()
	p, err := Encode(f)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func gliderAt(lat, lon float64) Fix {
	return Fix{Header: Header{Version: 7, Address: 0xDD8F12, AddressType: 2}, Time: someSecond, Place: At(lat, lon), AltM: 1200, AircraftType: 1}
}

// withCRC is a packet as a logger would write it.
func withCRC(p Packet) []byte { return append(p[:], byte(p.CRC()>>8), byte(p.CRC())) }

func TestParse(t *testing.T) {
	want := encode(t, gliderAt(47.9, 12.2))
	whole := withCRC(want)
	damaged := slices.Clone(whole)
	damaged[9] ^= 4
	for name, c := range map[string]struct {
		bytes []byte
		fault string
	}{
		"bare":           {want[:], ""},
		"with CRC":       {whole, ""},
		"with sync":      {append([]byte(Sync), want[:]...), ""},
		"with both":      {append([]byte(Sync), whole...), ""},
		"empty":          {nil, "wrong length"},
		"half a CRC":     {whole[:25], "wrong length"},
		"another prefix": {append([]byte("abc"), whole...), "wrong length"},
		"damaged":        {damaged, "wrong CRC"},
	} {
		if got, err := Parse(c.bytes); (err == nil) != (c.fault == "") || err == nil && got != want || !strings.Contains(fmt.Sprint(err), c.fault) {
			t.Errorf("%s: got %x, %v; want error %q", name, got, err, c.fault)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for i := range 2000 {
		lat, lon := between(-80, 80), between(-177, 177)
		want := Fix{
			Header: Header{6 + i%2, Address(random.IntN(1 << 24)), random.IntN(4), i%3 == 0, i%5 == 0},
			Time:   1.6e9 + random.Int64N(1e9), Place: At(lat, lon), AltM: random.IntN(8000),
			SpeedMPS: between(20, 200), CourseDeg: between(0, 360), ClimbMPS: between(-12, 12), TurnDPS: between(-20, 20),
			AircraftType: AircraftType(random.IntN(16)), Movement: Moving, HorizontalAccuracyM: 3, VerticalAccuracyM: 3,
		}
		got, err := Decode(encode(t, want), want.Time, At(lat+between(-2, 2), lon+between(-2, 2)))
		if err != nil || got.Header != want.Header || got.Time != want.Time || got.AircraftType != want.AircraftType || got.Movement != Moving {
			t.Fatalf("got %+v, %v; want %+v", got, err, want)
		}
		for name, over := range map[string]float64{
			"latitude":  float64(got.Lat-want.Lat) / 64,
			"longitude": float64(got.Lon-want.Lon) / 150,
			"altitude":  float64(got.AltM - want.AltM),
			"speed":     (got.SpeedMPS - want.SpeedMPS) / 1.5,
			"course":    math.Remainder(got.CourseDeg-want.CourseDeg, 360) / 2,
			"climb":     (got.ClimbMPS - want.ClimbMPS) / 0.41,
			"turn":      (got.TurnDPS - want.TurnDPS) / 0.6,
			"accuracy":  (got.HorizontalAccuracyM - 3 + got.VerticalAccuracyM - 3) / 0.5,
		} {
			if math.Abs(over) > 1 {
				t.Fatalf("%s: got %+v; want %+v", name, got, want)
			}
		}
	}
}

func TestValuesBeyondTheirFieldsSaturate(t *testing.T) {
	f := gliderAt(47.9, 12.2)
	f.AltM, f.SpeedMPS, f.ClimbMPS, f.TurnDPS, f.CourseDeg = 20000, math.Inf(1), -500, math.NaN(), 359.9
	got, err := Decode(encode(t, f), f.Time, f.Place)
	if err != nil || got.AltM != 11286 || got.SpeedMPS != 383.2 || got.ClimbMPS != -95.2 || got.TurnDPS != 0 || got.CourseDeg != 0 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestEncodeRefusesWhatHasNoCode(t *testing.T) {
	for i, spoil := range []func(*Fix){
		func(f *Fix) { f.Version = 5 },
		func(f *Fix) { f.Address = 1 << 24 },
		func(f *Fix) { f.AddressType = -1 },
		func(f *Fix) { f.AircraftType = 16 },
		func(f *Fix) { f.Lat = 91 * degree },
	} {
		f := gliderAt(47.9, 12.2)
		spoil(&f)
		if _, err := Encode(f); err == nil {
			t.Errorf("case %d was encoded", i)
		}
	}
}

func TestTheClockMayBeASecondSlowOrThreeFast(t *testing.T) {
	f := gliderAt(47.9, 12.2)
	for f.Time = someSecond; f.Time < someSecond+16; f.Time++ {
		for fast := int64(-2); fast <= 4; fast++ {
			got, err := Decode(encode(t, f), f.Time+fast, f.Place)
			if right := err == nil && got.Time == f.Time; right != (fast >= -1 && fast <= 3) {
				t.Errorf("second %d, clock %+d s: got time %d, %v", f.Time, fast, got.Time, err)
			}
		}
	}
}

func TestAWholeDegreeOfLatitudeHasTwoReadings(t *testing.T) {
	f := gliderAt(48, 11)
	readings := slices.Collect(Readings(encode(t, f), f.Time, 0, At(47.9, 10.8)))
	if len(readings) != 2 || !readings[0].Ambiguous || !readings[1].Ambiguous || abs(int64(readings[1].Lon-f.Lon)) > 40 {
		t.Errorf("got %+v", readings)
	}
}

func TestOtherMessagesAreNotPositions(t *testing.T) {
	p := Packet{3: 0x23}
	if _, err := Decode(p, someSecond, Place{}); err == nil || errors.Is(err, ErrKey) || p.Header().Version != 0 {
		t.Errorf("got %+v, %v", p.Header(), err)
	}
}

func FuzzAddress(f *testing.F) {
	for _, seed := range []string{"DD8F12", " dd8f12 ", "12345", "+12345", "1234567"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var a, again Address
		if a.UnmarshalText([]byte(text)) != nil {
			return
		}
		if err := again.UnmarshalText([]byte(a.String())); err != nil || again != a {
			t.Errorf("%q became %v, then %v, %v", text, a, again, err)
		}
	})
}

func FuzzDecode(f *testing.F) {
	fix := gliderAt(47.9, 12.2)
	f.Add(withCRC(encode(f, fix)), fix.Time, fix.Lat, fix.Lon)
	fix.Version, fix.Place = 6, At(-89.9, 180)
	p := encode(f, fix)
	f.Add(p[:], fix.Time, fix.Lat, fix.Lon)
	f.Fuzz(func(t *testing.T, b []byte, now int64, lat, lon int32) {
		p, err := Parse(b)
		if err != nil {
			return
		}
		for got := range Readings(p, now, 100, Place{lat, lon}) {
			if _, err := Encode(got); err != nil || !(got.CourseDeg >= 0 && got.CourseDeg < 360) {
				t.Errorf("read %+v, which is impossible: %v", got, err)
			}
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	f := gliderAt(47.9, 12.2)
	p := encode(b, f)
	for b.Loop() {
		if _, err := Decode(p, f.Time, f.Place); err != nil {
			b.Fatal(err)
		}
	}
}

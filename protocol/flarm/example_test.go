package flarm_test

import (
	"encoding/hex"
	"fmt"
	"log"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const heard = "0100dd220000003383ea611397ae3158170256b7ab2a5ae4e163"

func ExampleDecode() {
	raw, _ := hex.DecodeString(heard)
	packet, err := flarm.Parse(raw)
	if err != nil {
		log.Fatal(err)
	}
	fix, err := flarm.Decode(packet, 1782043200, flarm.At(47.9, 12.2))
	if err != nil {
		log.Fatal(err)
	}
	if fix.Stealth || fix.NoTrack {
		return
	}
	lat, lon := fix.Degrees()
	fmt.Printf("%v %v at %.5f,%.5f, %d m, %.1f m/s\n", fix.AircraftType, fix.Address, lat, lon, fix.AltM, fix.SpeedMPS)
	// Output: glider DD0001 at 47.95000,12.30000, 1500 m, 27.4 m/s
}

func ExampleEncode() {
	packet, err := flarm.Encode(flarm.Fix{
		Header: flarm.Header{Version: 7, Address: 0xDD0001, AddressType: 2},
		Time:   1782043200, Place: flarm.At(47.95, 12.3), AltM: 1500,
		SpeedMPS: 27.5, CourseDeg: 90, AircraftType: 1, Movement: flarm.Moving,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x%04x\n", packet, packet.CRC())
	// Output: 0100dd220000003383ea611397ae3158170256b7ab2a5ae4e163
}

// By a clock that may be ten minutes off, one packet can be read in several
// ways that look right. It takes a track to choose among them.
func ExampleReadings() {
	raw, _ := hex.DecodeString(heard)
	const clock = 1782043200 + 100
	for fix := range flarm.Readings(flarm.Packet(raw), clock, 600, flarm.At(47.9, 12.2)) {
		if fix.Spare == 0 {
			lat, lon := fix.Degrees()
			fmt.Printf("%.3f,%.3f if the clock is %d s fast\n", lat, lon, clock-fix.Time)
		}
	}
	// Output:
	// 47.950,10.399 if the clock is 568 s fast
	// 47.950,12.300 if the clock is 100 s fast
	// 47.950,10.376 if the clock is -216 s fast
}

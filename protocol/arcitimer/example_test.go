package arcitimer_test

import (
	"fmt"
	"log"

	"github.com/lapwing-timing/lapwing/protocol/arcitimer"
)

func ExampleEncode() {
	packet, err := arcitimer.Encode(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("in Betaflight:", packet.Complement())
	fmt.Println("periods on and off:", packet.Runs())
	// Output:
	// in Betaflight: E00370FC0FFE07E0FF
	// periods on and off: [20 20 40 12 12 40 20 40 40]
}

func ExampleDecode() {
	fmt.Println(arcitimer.Decode(arcitimer.Packet{0x0F, 0xF0, 0x00, 0xFF, 0x00, 0x0F, 0xF0, 0x0F, 0x00}))
	// Output: 5 <nil>
}

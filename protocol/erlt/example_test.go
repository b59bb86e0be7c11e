package erlt_test

import (
	"fmt"
	"log"

	"github.com/lapwing-timing/lapwing/protocol/erlt"
)

func ExampleEncode() {
	packet, err := erlt.Encode(21)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(packet, packet.Runs())
	// Output: 000101011 [10 10 10 25 10 25 10 25 25]
}

func ExampleDecode() {
	fmt.Println(erlt.Decode(0b00_111111_0))
	// Output: 63 <nil>
}

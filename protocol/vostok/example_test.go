package vostok_test

import (
	"fmt"
	"log"

	"github.com/lapwing-timing/lapwing/protocol/vostok"
)

func ExampleEncode() {
	packet, err := vostok.Encode(4874577)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("packet %X, sent as %X\n", packet, packet.Message())
	// Output: packet 631A4A6151034A61517A, sent as 42138C419E0273BE61AC
}

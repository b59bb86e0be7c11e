package ilap_test

import (
	"fmt"
	"log"

	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

func ExampleEncode() {
	packet, err := ilap.Encode(6430116)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("plain:", packet)
	fmt.Println("for Betaflight:", packet.Complement())
	// Output:
	// plain: F6DC43011648
	// for Betaflight: 0923BCFEE9B7
}

func ExampleDecode() {
	fromSerialPort := ilap.Packet{0x0F, 0x31, 0xFB, 0xD7, 0x9C, 0x4D}
	fmt.Println(ilap.Decode(fromSerialPort.Complement()))

	_, err := ilap.Decode(ilap.Packet{0xF6, 0xDC, 0x43, 0x01, 0x16, 0x49})
	fmt.Println(err)
	// Output:
	// 42863 <nil>
	// bad checksum: it is DC49, and the number 6430116 needs DC48
}

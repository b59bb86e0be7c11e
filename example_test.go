package lapwing_test

import (
	"bytes"
	"fmt"
	"log"
	"os"

	"github.com/lapwing-timing/lapwing"
	"github.com/lapwing-timing/lapwing/event"
)

func ExampleDecode() {
	// What a serial port behind an infrared receiver reads as a drone flies by.
	packets := bytes.Repeat([]byte{0x09, 0x23, 0xBC, 0xFE, 0xE9, 0xB7}, 3)

	for e, err := range lapwing.Decode(bytes.NewReader(packets), lapwing.Options{Format: "uart"}) {
		if err != nil {
			log.Fatal(err)
		}
		if p, ok := e.(*event.Passing); ok {
			fmt.Println(p.Protocol, p.ID, "passed, heard", p.Hits, "times")
		}
	}
	// Output: ilap 6430116 passed, heard 3 times
}

// This prints lap times from an RTL-SDR whose samples are piped to standard input.
func ExampleDecode_laps() {
	last := map[string]float64{}
	for e, err := range lapwing.Decode(os.Stdin, lapwing.Options{Format: "cu8", Rate: 2.5e6, FreqHz: new(5e6)}) {
		if err != nil {
			log.Fatal(err)
		}
		if p, ok := e.(*event.Passing); ok {
			if before, ok := last[p.ID]; ok {
				fmt.Printf("%s: %.3f s\n", p.ID, p.T-before)
			}
			last[p.ID] = p.T
		}
	}
}

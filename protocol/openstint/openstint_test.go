package openstint_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

func Example() {
	payload, _ := openstint.NumberPayload(1234567)
	message := openstint.Encode(payload)
	fmt.Printf("%X\n", message)

	heard, crc, _ := openstint.Decode(message)
	number, isNumber := heard.Number()
	fmt.Println(number, isNumber, crc == heard.CRC())
	// Output:
	// 03B3AA1E3AC8874212C0
	// 1234567 true true
}

func TestPublishedFrames(t *testing.T) {
	for payload, want := range map[openstint.Payload]string{
		0:                                 "F0 000000000000D9F1D700",
		9999999:                           "D4 EC30C52A53D631EB23B0",
		openstint.TimecodePayload(905370): "5C E1433CFC173EE75D8170",
	} {
		message := openstint.Encode(payload)
		if got := fmt.Sprintf("%02X %X", payload.CRC(), message); got != want {
			t.Errorf("%06X is sent as %s, want %s", payload, got, want)
		}
		if back, crc, err := openstint.Decode(message); back != payload || crc != payload.CRC() || err != nil {
			t.Errorf("%06X comes back as %06X, %02X, %v", payload, back, crc, err)
		}
	}
}

func TestKindsOfPayload(t *testing.T) {
	for payload, want := range map[openstint.Payload][2]bool{
		9999999: {true, false}, 10000000: {}, 0x9FFFFF: {}, 0xA00000: {false, true}, 0xAFFFFF: {false, true}, 0xB00000: {},
	} {
		_, isNumber := payload.Number()
		_, isTimecode := payload.Timecode()
		if got := [2]bool{isNumber, isTimecode}; got != want {
			t.Errorf("%06X: number and time code are %v, want %v", payload, got, want)
		}
	}
	if ticks, _ := openstint.TimecodePayload(openstint.TimecodeWrap + 5).Timecode(); ticks != 5 {
		t.Errorf("a timer that has wrapped reads %d", ticks)
	}
	if _, err := openstint.NumberPayload(10_000_000); err == nil {
		t.Error("a number of eight digits was taken")
	}
}

func TestEveryWrongSymbolIsNoticed(t *testing.T) {
	for i := range 80 {
		message := openstint.Encode(1234567)
		message[i/8] ^= 0x80 >> (i % 8)
		if _, _, err := openstint.Decode(message); err == nil || !strings.Contains(err.Error(), fmt.Sprint(i)) {
			t.Errorf("symbol %d: %v", i, err)
		}
	}
}

func TestNumberFromSerial(t *testing.T) {
	// Python's zlib.crc32(b"123456789012") is 1563749270.
	if got := openstint.NumberFromSerial([12]byte([]byte("123456789012"))); got != 3749270 {
		t.Errorf("got %d", got)
	}
}

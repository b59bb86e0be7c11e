package feedtest

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"os"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// Vector is a message of somebody else's decoder or client.
type Vector struct {
	Protocol   string
	Dir        string
	Provenance string
	Hex        string
	Decoded    map[string]any
	// Bytes is the message.
	Bytes string `json:"-"`
}

// Int returns one of the numbers that the message holds.
func (v Vector) Int(name string) int64 {
	n, _ := v.Decoded[name].(float64) // zero if it has none
	return int64(n)
}

// Vectors returns a protocol's messages of one type, and fails if there is none.
// An empty type stands for all.
func Vectors(t *testing.T, protocol, messageType string) (found []Vector) {
	t.Helper()
	file, err := os.Open(testenv.Vector(t, "scoring.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for lines := bufio.NewScanner(file); lines.Scan(); {
		var v Vector
		if err := json.Unmarshal(lines.Bytes(), &v); err != nil {
			t.Fatal(err)
		}
		raw, err := hex.DecodeString(v.Hex)
		if err != nil {
			t.Fatal(err)
		}
		if v.Bytes = string(raw); v.Protocol == protocol && (messageType == "" || v.Decoded["type"] == messageType) {
			found = append(found, v)
		}
	}
	if len(found) == 0 {
		t.Fatalf("no %s vector of type %q", protocol, messageType)
	}
	return found
}

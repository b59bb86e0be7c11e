package promise

import (
	"strings"
	"testing"
)

func TestCompare(t *testing.T) {
	if faults := compare([]string{"a", "b"}, []string{"b", "a", "b"}); faults != nil {
		t.Errorf("order and repeats give %q", faults)
	}
	faults := compare([]string{"kept", "old"}, []string{"new", "kept"})
	if len(faults) != 2 || !strings.HasSuffix(faults[0], "changed:\nold") || !strings.HasSuffix(faults[1], "ever:\nnew") {
		t.Errorf("a rename gives %q", faults)
	}
}

package cup

import (
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/gliding/task"
)

func TestTooManyLinesAreRefused(t *testing.T) {
	if _, err := Read(strings.NewReader(strings.Repeat("a\n", maxLines+1)), task.Settings{}); err == nil || !strings.Contains(err.Error(), "300000 lines") {
		t.Errorf("got %v", err)
	}
}

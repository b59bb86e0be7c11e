package devicedb

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestEmptyDevicesAreRefusedInLittleMemory(t *testing.T) {
	content := `{"about":[{}],"devices":[` + strings.Repeat("{},", 1<<20) + "{}]}"
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := parse(content)
	runtime.ReadMemStats(&after)
	allocated := after.TotalAlloc - before.TotalAlloc
	if !strings.HasPrefix(fmt.Sprint(err), "device 1:") || allocated > uint64(len(content)) {
		t.Errorf("got %v, after %d bytes were allocated for a file of %d", err, allocated, len(content))
	}
}

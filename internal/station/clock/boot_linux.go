package clock

import (
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

var bootID = sync.OnceValue(func() string {
	id, _ := os.ReadFile("/proc/sys/kernel/random/boot_id") // empty where /proc is hidden
	return strings.TrimSpace(string(id))
})

func thisBoot() (string, time.Duration) {
	var uptime unix.Timespec
	if bootID() == "" || unix.ClockGettime(unix.CLOCK_BOOTTIME, &uptime) != nil {
		return "", 0
	}
	return bootID(), time.Duration(uptime.Nano())
}

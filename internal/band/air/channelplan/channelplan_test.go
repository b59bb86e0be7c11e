package channelplan

import "testing"

func TestOGNKeepsOffFLARMsChannel(t *testing.T) {
	for region, want := range map[Region][2]int{Europe(): {1, 0}, America(): {18, 17}, Australia(): {17, 16}} {
		if got := [2]int{region.OGNChannel(1720000000, 0), region.OGNChannel(1720000000, 1)}; got != want {
			t.Errorf("%v: got channels %v; want %v", region, got, want)
		}
	}
}

func TestChannels(t *testing.T) {
	// The hops are those that SoftRF computes.
	for region, want := range map[Region][]int{Europe(): {0, 1, 0, 1}, America(): {17, 49, 28, 7}, Australia(): {16, 21, 15, 11}} {
		for i, channel := range want {
			if got := region.Channel(1720000000+int64(i/2), i%2); got != channel {
				t.Errorf("%v, slot %d: got channel %d; want %d", region, i, got, channel)
			}
		}
	}
}

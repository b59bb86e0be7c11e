package web

import "testing"

func TestPublicTextHoldsNoPathOrAddress(t *testing.T) {
	for message, want := range map[string]string{
		"the disk is full": "the disk is full",
		"At 2.5 MS/s it is 0.3 s behind: check the gain. Then wait.": "At 2.5 MS/s it is 0.3 s behind: check the gain. Then wait.",
		"open /home/pi/Club day/a.cu8: no such file":                 "no such file",
		`cannot read C:\Club\a: denied`:                              "denied",
		"gate.cu8 is cut off":                                        withheld,
		"dial tcp 10.0.0.7:5556: connect: connection refused":        "connect: connection refused",
		"dial tcp: lookup pits: no such host":                        "dial tcp: no such host",
		"no answer from pits:5556":                                   withheld,
		"no route to [fe80::a]":                                      withheld,
		"the port is busy: COM3":                                     "the port is busy",
	} {
		if got := publicText(message); got != want {
			t.Errorf("%q is shown as %q, want %q", message, got, want)
		}
	}
}

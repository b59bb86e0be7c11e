package hostport

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"pi.local": "pi.local:1234", "pi.local:80": "pi.local:80", "[::1]": "[::1]:1234",
		"": "", ":80": "", "pi:0": "", "pi:65536": "", "pi:http": "", "//": "", "my pi": "",
	} {
		if got, ok := Parse(text, 1234); got != want || ok != (want != "") {
			t.Errorf("Parse(%q) = %q, %v; want %q", text, got, ok, want)
		}
	}
}

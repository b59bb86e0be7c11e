package hostport

import (
	"net"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"pi.local": "pi.local:1234", "pi.local:80": "pi.local:80", "[::1]": "[::1]:1234",
		"": "", ":80": "", "pi:0": "", "pi:65536": "", "pi:http": "", "//": "", "my pi": "", "my\tpi": "", "pi\u200b": "", "[[pi]]": "",
	} {
		if got, ok := Parse(text, 1234); got != want || ok != (want != "") {
			t.Errorf("Parse(%q) = %q, %v; want %q", text, got, ok, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"pi.local", "192.0.2.7:80", "[fe80::1%eth0]:7", "[[::1]]", "pi:+80", "pi\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		address, ok := Parse(text, 1234)
		if !ok {
			return
		}
		_, port, err := net.SplitHostPort(address)
		if again, _ := Parse(address, 1); err != nil || again != address || strings.Trim(port, "0123456789") != "" || len(strings.Fields(address)) != 1 {
			t.Errorf("%q gives %q, and that %q: %v", text, address, again, err)
		}
	})
}

//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// standIns take the place of the commands that need root. The service's state is in $STATE.
const standIns = `
id() { echo 0; }
runuser() { :; }
install() { echo "set on the page"; }
systemctl() { [ "$1" != --quiet ] || [ "$2" = "$STATE" ]; }
`

func TestAtBootLeavesAServiceThatIsSetByHand(t *testing.T) {
	script, err := os.ReadFile("../../../packaging/lapwing-at-boot")
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		folders, state string
		switches       bool
	}{
		"a new installation":                       {"", "", true},
		"a forgotten password":                     {"home set-on-page.conf", "is-enabled", true},
		"a database":                               {"lapwing.db", "", false},
		"a database, after a first try that ended": {"lapwing.db home", "", false},
		"a service that starts at boot":            {"home", "is-enabled", false},
		"a service that was started by hand":       {"", "is-active", false},
	} {
		root := t.TempDir()
		for folder := range strings.FieldsSeq(c.folders) {
			if err := os.Mkdir(filepath.Join(root, folder), 0o700); err != nil {
				t.Fatal(err)
			}
		}
		moved := strings.NewReplacer("/var/lib/lapwing", root, "/etc/systemd/system/lapwing.service.d", root)
		shell := exec.Command("sh", "-c", standIns+moved.Replace(string(script)))
		shell.Env = append(os.Environ(), "STATE="+c.state)
		out, err := shell.CombinedOutput()
		if strings.Contains(string(out), "set on the page") != c.switches || (err == nil) != c.switches {
			t.Errorf("with %s: %v: %s", name, err, out)
		}
	}
}

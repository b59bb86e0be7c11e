package config

import (
	"path/filepath"
	"testing"
)

func TestAPathFromTheFileIsAllowedOnlyUnderItsOwnKey(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "home")
	byHand := Settings{"db": "../stick/club.db", "task": map[string]any{"file": "../day.cup"}}
	before, err := byHand.Config(folder)
	if err != nil {
		t.Fatal(err)
	}
	for patch, allowed := range map[string]bool{
		`{"lines": [{"source": "rtlsdr"}]}`:                                                  true, // which keeps its .rc4 files on the stick
		`{"lines": [{"source": "file:../day.cup", "rc4_dir": "."}]}`:                         false,
		`{"lines": [{"source": "file:../stick/club.db", "rc4_dir": "."}]}`:                   false,
		`{"lines": [{"source": "rtlsdr", "device_db": "../stick/club.db", "rc4_dir": "."}]}`: false,
	} {
		c, err := patched(t, byHand, patch).Config(folder)
		if err != nil {
			t.Fatal(err)
		}
		err = c.CheckChange(before, folder)
		if (err == nil) != allowed {
			t.Errorf("%s gives %v", patch, err)
		}
	}
}

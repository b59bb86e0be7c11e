package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// A release sets these with -ldflags '-X main.version=... -X main.commit=...'.
// Otherwise they come from what the go command recorded.
var version, commit string

func versionLine() string {
	var module, revision, modified string
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
		for _, s := range info.Settings {
			switch {
			case s.Key == "vcs.revision":
				revision = s.Value
			case s.Key == "vcs.modified" && s.Value == "true":
				modified = " with changes"
			}
		}
	}
	return fmt.Sprintf("lapwing %s, commit %s, %s %s/%s", cmp.Or(version, module, "(devel)"),
		cmp.Or(commit, revision+modified, "unknown"), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

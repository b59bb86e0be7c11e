package main

import (
	"fmt"
	"slices"
)

// target is a system that a release is built for.
type target struct {
	name     string // in file names
	os, arch string // as Go calls them
	debian   string // Debian's name for the architecture, if there is to be a package
	loader   string // where the Go linker's guess at glibc's loader is wrong
}

var targets = []target{
	{name: "linux-amd64", os: "linux", arch: "amd64", debian: "amd64"},
	{name: "linux-arm64", os: "linux", arch: "arm64", debian: "arm64"},
	{name: "linux-armv7", os: "linux", arch: "arm", debian: "armhf", loader: "/lib/ld-linux-armhf.so.3"},
	{name: "macos-arm64", os: "darwin", arch: "arm64"},
	{name: "macos-amd64", os: "darwin", arch: "amd64"},
	{name: "windows-amd64", os: "windows", arch: "amd64"},
}

// choose returns the targets with some names, or all for none.
func choose(names []string) (chosen []target, err error) {
	if len(names) == 0 {
		return targets, nil
	}
	for _, name := range names {
		i := slices.IndexFunc(targets, func(t target) bool { return t.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no target %q: choose from %v", name, targets)
		}
		chosen = append(chosen, targets[i])
	}
	return chosen, nil
}

func (t target) String() string { return t.name }

func (t target) program() string {
	if t.os == "windows" {
		return "lapwing.exe"
	}
	return "lapwing"
}

func (t target) archiveExtension() string {
	if t.os == "windows" {
		return ".zip"
	}
	return ".tar.gz"
}

// env names each processor's level too, lest the builder's own settings raise it.
func (t target) env() []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + t.os, "GOARCH=" + t.arch, "GOAMD64=v1", "GOARM64=v8.0", "GOARM=7"}
}

func (t target) build(path string, s stamp) error {
	ldflags := fmt.Sprintf("-s -w -X main.version=v%s -X main.commit=%s", s.version, s.commit)
	if t.loader != "" {
		ldflags += " -I " + t.loader
	}
	_, err := output(t.env(), "go", "build", "-trimpath", "-buildvcs=false", "-ldflags="+ldflags, "-o", path, "./cmd/lapwing")
	return err
}

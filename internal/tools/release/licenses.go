package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var licenseName = regexp.MustCompile(`(?i)^(.*-)?(licen[cs]e|copying|notice)([-_].*|\.md|\.txt)?$`)

// writeLicenses gathers the licences of all that is linked into a target's
// program, since most of them ask to go wherever it goes.
func writeLicenses(path string, t target) error {
	goroot, err := output(nil, "go", "env", "GOROOT")
	if err != nil {
		return err
	}
	list, err := output(t.env(), "go", "list", "-deps", "-f",
		"{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", "./cmd/lapwing")
	if err != nil {
		return err
	}
	libraries := slices.Compact(slices.Sorted(strings.SplitSeq(list, "\n")))
	var all []byte
	for _, part := range append([]string{"Lapwing\t.", "Go\t" + goroot}, libraries...) {
		name, folder, _ := strings.Cut(part, "\t")
		texts, err := readLicenses(folder)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		all = fmt.Appendf(all, "==== %s ====\n\n%s", name, texts)
	}
	return os.WriteFile(path, all, 0o666)
}

func readLicenses(folder string) (texts []byte, err error) {
	files, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		if file.IsDir() || !licenseName.MatchString(file.Name()) {
			continue
		}
		text, err := os.ReadFile(filepath.Join(folder, file.Name()))
		if err != nil {
			return nil, err
		}
		texts = fmt.Appendf(texts, "%s\n", text)
	}
	if texts == nil {
		return nil, fmt.Errorf("there is no licence in %s", folder)
	}
	return texts, nil
}

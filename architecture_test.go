package lapwing_test

import (
	"os"
	"path"
	"strings"
	"testing"
)

func TestTheArchitectureNamesEveryPackage(t *testing.T) {
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "## Packages")
	table, _, _ = strings.Cut(table, "\n## ")
	missing := map[string]bool{}
	for file := range readImports(t, os.DirFS(".")) {
		dir := path.Dir(file)
		named := func(name string) bool { return strings.Contains(table, "`"+name+"`") }
		if dir != "." && !named(strings.TrimPrefix(dir, "internal/")) && !named(path.Base(dir)) {
			missing[dir] = true
		}
	}
	for dir := range missing {
		t.Errorf("docs/architecture.md does not list the package %s", dir)
	}
}

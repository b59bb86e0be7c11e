package lapwing_test

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const modulePath = "github.com/lapwing-timing/lapwing"

func TestImportsPointDownwards(t *testing.T) {
	for _, fault := range importFaults(t, os.DirFS(".")) {
		t.Errorf("%s: see the layers in docs/architecture.md", fault)
	}
}

func TestImportFaultsAreFound(t *testing.T) {
	importing := func(pkg string) *fstest.MapFile {
		return &fstest.MapFile{Data: fmt.Appendf(nil, "package p\nimport %q", path.Join(modulePath, pkg))}
	}
	got := importFaults(t, fstest.MapFS{
		"docs/architecture.md": {Data: []byte("```layers\n.\nleft right gone\nlow\n```\n")},
		"down.go":              importing("left/inner"),
		"left/own.go":          importing("left/inner"),
		"left/inner/across.go": importing("right"),
		"right/up_test.go":     importing("."),
		"right/down.go":        importing("low"),
		"low/up_windows.go":    importing("."),
		"lowly/new.go":         importing("low"),
	})
	want := []string{
		"left/inner/across.go imports right, which is not below it",
		"low/up_windows.go imports ., which is not below it",
		"lowly has no layer",
		"gone holds no package",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// importFaults compares a tree's imports with the layers that its manual draws.
func importFaults(t *testing.T, tree fs.FS) (faults []string) {
	depths, imports := readLayers(t, tree), readImports(t, tree)
	unused := maps.Clone(depths)
	for _, file := range slices.Sorted(maps.Keys(imports)) {
		own := placeOf(path.Dir(file), depths)
		if own == "" {
			faults = append(faults, path.Dir(file)+" has no layer")
			continue
		}
		delete(unused, own)
		for _, pkg := range imports[file] {
			if other := placeOf(pkg, depths); other != "" && other != own && depths[other] <= depths[own] {
				faults = append(faults, fmt.Sprintf("%s imports %s, which is not below it", file, pkg))
			}
		}
	}
	for _, place := range slices.Sorted(maps.Keys(unused)) {
		faults = append(faults, place+" holds no package")
	}
	return slices.Compact(faults)
}

// placeOf returns the longest drawn path that covers a package. "." covers only itself.
func placeOf(pkg string, depths map[string]int) string {
	for {
		if _, drawn := depths[pkg]; drawn {
			return pkg
		}
		if pkg = path.Dir(pkg); pkg == "." {
			return ""
		}
	}
}

// readLayers returns how far down each path stands in the block tagged "layers".
func readLayers(t *testing.T, tree fs.FS) map[string]int {
	manual, err := fs.ReadFile(tree, "docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, block, _ := strings.Cut(string(manual), "```layers")
	block, _, found := strings.Cut(block, "```")
	if !found {
		t.Fatal("docs/architecture.md has no block of layers")
	}
	depths := map[string]int{}
	for depth, line := range strings.Split(block, "\n") {
		for _, place := range strings.Fields(line) {
			depths[path.Clean(place)] = depth
		}
	}
	return depths
}

// readImports returns which of our packages each file imports, whatever system it
// is for. Tests are left out, since they may use simulators from any layer.
func readImports(t *testing.T, tree fs.FS) map[string][]string {
	imports := map[string][]string{}
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "node_modules", "testdata"}, entry.Name()):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			return err
		}
		imports[name] = nil
		for _, spec := range file.Imports {
			if rest, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), modulePath); ours {
				imports[name] = append(imports[name], path.Join(".", rest))
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

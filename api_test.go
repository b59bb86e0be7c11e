package lapwing_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/testsupport/promise"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestThePublicAPIIsWhatWasPromised(t *testing.T) {
	var offered []string
	for _, pkg := range publicPackages(t) {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				offered = append(offered, describe(object)...)
			}
		}
	}
	promise.Check(t, "testdata/api.txt", offered)
}

// publicPackages loads the types of those that others can import, as the compiler has them.
func publicPackages(t *testing.T) (packages []*types.Package) {
	program, args := testenv.Program(t, "go"), []string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}
	for path := range strings.FieldsSeq(string(must(exec.Command(program, "list", "./...").Output()))) {
		if !strings.Contains(path, "/internal/") && !strings.Contains(path, "/cmd/") {
			args = append(args, path)
		}
	}
	list := must(exec.Command(program, args...).Output())
	for line := range strings.Lines(string(list)) {
		path, compiled, _ := strings.Cut(strings.TrimSpace(line), " ")
		open := func(string) (io.ReadCloser, error) { return os.Open(compiled) }
		packages = append(packages, must(importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)))
	}
	return packages
}

// describe returns a line for an object, and one for each of its exported fields and methods.
func describe(object types.Object) []string {
	name := object.Pkg().Name() + "." + object.Name()
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s const %s = %s", name, spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		return describeType(name, object.Type().(*types.Named))
	}
	return []string{name + " " + spell(object.Type())}
}

func describeType(name string, named *types.Named) (lines []string) {
	methods := named.Methods()
	switch under := named.Underlying().(type) {
	case *types.Struct:
		lines = append(lines, name+" type struct")
		for i := range under.NumFields() {
			if f := under.Field(i); f.Exported() {
				lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s.%s %s %s", name, f.Name(), spell(f.Type()), under.Tag(i))))
			}
		}
	case *types.Interface:
		lines, methods = append(lines, name+" type interface"), under.Methods()
	default:
		lines = append(lines, name+" type "+spell(under))
	}
	for method := range methods {
		if method.Exported() {
			lines = append(lines, fmt.Sprintf("%s.%s (%s) %s", name, method.Name(), spell(method.Signature().Recv().Type()), spell(method.Type())))
		}
	}
	return lines
}

// spell writes a type without the names of its parameters, which may change.
func spell(t types.Type) string {
	if f, ok := t.(*types.Signature); ok {
		t = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func unnamed(list *types.Tuple) *types.Tuple {
	var bare []*types.Var
	for v := range list.Variables() {
		bare = append(bare, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(bare...)
}

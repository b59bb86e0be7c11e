// Release builds Lapwing's archives and Debian packages, and their checksums.
// Run it at the top of a clone:
//
//	go run ./internal/tools/release [-o FOLDER] [TARGET...]
package main

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// nfpm is run by its version, which keeps its many dependencies out of go.mod.
const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

func main() {
	log.SetFlags(0)
	out := flag.String("o", "", "the `folder` to write to; by default dist/VERSION")
	flag.Usage = func() {
		log.Printf("usage: go run ./internal/tools/release [-o FOLDER] [TARGET...]\ntargets, by default all: %v", targets)
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := run(*out, flag.Args()); err != nil {
		log.Fatal("release: ", err)
	}
}

// release is one run of the command.
type release struct {
	stamp
	out, scratch string
}

func run(out string, names []string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	if _, err := os.Stat("packaging/nfpm.yaml"); err != nil {
		return fmt.Errorf("run this at the top of a clone: %w", err)
	}
	var r release
	if r.stamp, err = readStamp("."); err != nil {
		return err
	}
	r.out = cmp.Or(out, filepath.Join("dist", r.version))
	if err := os.MkdirAll(r.out, 0o777); err != nil {
		return err
	}
	if r.scratch, err = os.MkdirTemp("", "lapwing-release-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.scratch)

	for _, t := range chosen {
		log.Printf("Building %s for %v, which takes some minutes the first time.", r.version, t)
		paths, err := r.pack(t)
		if err != nil {
			return fmt.Errorf("%v: %w", t, err)
		}
		fmt.Println(strings.Join(paths, "\n"))
	}
	return writeChecksums(r.out, "lapwing_"+r.version+"_")
}

// pack builds one target, and returns the paths of its archive and its package.
func (r release) pack(t target) ([]string, error) {
	program, licenses := filepath.Join(r.scratch, t.program()), filepath.Join(r.scratch, "LICENSES.txt")
	if err := errors.Join(t.build(program, r.stamp), writeLicenses(licenses, t)); err != nil {
		return nil, err
	}
	members, err := archiveMembers(t, program, licenses)
	if err != nil {
		return nil, err
	}
	archive := filepath.Join(r.out, fmt.Sprintf("lapwing_%s_%v%s", r.version, t, t.archiveExtension()))
	if err := writeArchive(archive, members, r.time); err != nil {
		return nil, err
	}
	if t.debian == "" {
		return []string{archive}, nil
	}
	deb := filepath.Join(r.out, fmt.Sprintf("lapwing_%s_%s.deb", r.version, t.debian))
	_, err = output([]string{
		"ARCH=" + t.debian, "VERSION=" + r.version, "PROGRAM=" + program, "LICENSES=" + licenses,
		fmt.Sprint("SOURCE_DATE_EPOCH=", r.time.Unix()),
	}, "go", "run", nfpm, "package", "--config", "packaging/nfpm.yaml", "--target", deb)
	return []string{archive, deb}, err
}

// writeChecksums lists, for `sha256sum --check`, the files in a folder whose names
// begin with prefix. So the list also covers targets that were built before.
func writeChecksums(folder, prefix string) error {
	files, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	var list []byte
	for _, file := range files {
		if !strings.HasPrefix(file.Name(), prefix) {
			continue
		}
		data, err := os.ReadFile(filepath.Join(folder, file.Name()))
		if err != nil {
			return err
		}
		list = fmt.Appendf(list, "%x  %s\n", sha256.Sum256(data), file.Name())
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), list, 0o666)
}

// output runs a program with some more variables, and returns what it prints.
func output(env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%v: %w\n%s", cmd, err, out)
	}
	return strings.TrimSpace(string(out)), nil
}

package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// macLauncher starts the program from the Finder.
const macLauncher = "Start Lapwing.command"

// member is a file of an archive, or a symbolic link.
type member struct {
	name string
	mode fs.FileMode
	data []byte
	link string
}

// archiveMembers reads what a target's archive holds, all in one folder.
func archiveMembers(t target, program, licenses string) (members []member, err error) {
	sources := map[string]string{t.program(): program, "LICENSE": "LICENSE", "LICENSES.txt": licenses, "lapwing.toml": "internal/config/sample.toml"}
	if t.os == "darwin" {
		sources[macLauncher] = "packaging/start.command"
	}
	pages, _ := filepath.Glob("*.md") // which fails only on a bad pattern
	err = filepath.WalkDir("docs", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			pages = append(pages, path)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, page := range pages {
		sources[filepath.ToSlash(page)] = page
	}
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		m := member{name: "lapwing/" + name, mode: 0o644}
		if name == t.program() || name == macLauncher {
			m.mode = 0o755
		}
		if m.data, err = os.ReadFile(sources[name]); err != nil {
			return nil, err
		}
		members = append(members, m)
	}
	if t.os != "windows" { // where links need an administrator
		for _, name := range []string{"openstint_hackrf", "openstint_rtlsdr"} {
			members = append(members, member{name: "lapwing/" + name, mode: 0o777, link: t.program()})
		}
	}
	return members, nil
}

func writeArchive(path string, members []member, modified time.Time) error {
	write := writeTarGz
	if strings.HasSuffix(path, ".zip") {
		write = writeZip
	}
	var archive bytes.Buffer
	if err := write(&archive, members, modified); err != nil {
		return err
	}
	return os.WriteFile(path, archive.Bytes(), 0o666)
}

func writeTarGz(w io.Writer, members []member, modified time.Time) error {
	packed := gzip.NewWriter(w)
	archive := tar.NewWriter(packed)
	for _, m := range members {
		header := tar.Header{Name: m.name, Mode: int64(m.mode), Size: int64(len(m.data)), ModTime: modified}
		if m.link != "" {
			header.Typeflag, header.Linkname = tar.TypeSymlink, m.link
		}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		if _, err := archive.Write(m.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), packed.Close())
}

func writeZip(w io.Writer, members []member, modified time.Time) error {
	archive := zip.NewWriter(w)
	for _, m := range members {
		header := zip.FileHeader{Name: m.name, Method: zip.Deflate, Modified: modified}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(&header)
		if err != nil {
			return err
		}
		if _, err := file.Write(m.data); err != nil {
			return err
		}
	}
	return archive.Close()
}

package cup

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// maxMembers bounds the files of an archive, whose list would take many times its size in memory.
const maxMembers = 10_000

// unwrap returns the .cup file within a .cupx file, and any other file as it is. A .cupx file is two
// zip archives in a row, perhaps after a header: the pictures, and then the points. A zip reader finds the last.
func unwrap(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	magic, _ := buffered.Peek(4) // an error comes again with the next read
	if string(magic) != "PK\x03\x04" && string(magic) != "PK\x05\x06" && string(magic) != "CUPX" {
		return buffered, nil
	}
	whole, err := io.ReadAll(io.LimitReader(buffered, MaxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(whole) > MaxBytes:
		return nil, fmt.Errorf("%w: the limit is %d MiB. Save the task as a .cup file, which has no pictures", text.ErrTooLarge, MaxBytes>>20)
	case bytes.Count(whole, []byte("PK\x01\x02")) > maxMembers:
		return nil, fmt.Errorf("this archive holds more than %d files", maxMembers)
	}
	archive, err := zip.NewReader(bytes.NewReader(whole), int64(len(whole)))
	if err != nil {
		return nil, fmt.Errorf("this .cupx file is damaged: %w", err)
	}
	for _, member := range archive.File {
		if strings.EqualFold(path.Ext(member.Name), ".cup") {
			return member.Open()
		}
	}
	return nil, errors.New("this archive holds no .cup file")
}

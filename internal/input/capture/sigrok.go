package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/lapwing-timing/lapwing/internal/input/capture/sigrok"
)

// The format is described at https://sigrok.org/wiki/File_format:Sigrok/v2.

// maxPipedSigrok bounds a sigrok capture that comes as a stream. It is a zip
// archive, whose index is at its end, and so has to be held in memory.
const maxPipedSigrok = 16 << 20

func readSigrok(in *input, opts Options) (contents, error) {
	file := in.whole()
	if file == nil {
		all, err := io.ReadAll(io.LimitReader(in, maxPipedSigrok+1))
		if err != nil {
			return contents{}, err
		}
		if len(all) > maxPipedSigrok {
			return contents{}, fmt.Errorf("a sigrok capture of more than %d MiB is too large for a pipe: save it as a file, and name that", maxPipedSigrok>>20)
		}
		file = io.NewSectionReader(bytes.NewReader(all), 0, int64(len(all)))
	}
	if _, meta := findZippedMeta(file); meta != nil {
		return contents{}, errors.New("a zipped SigMF archive cannot come through a pipe: save it as a file, and name that")
	}
	r, err := sigrok.Open(file, file.Size(), sigrok.Options{Channel: opts.Channel, Rate: float64(opts.Rate)})
	if errors.As(err, new(*sigrok.NoChannelError)) {
		return contents{}, OptionError{err}
	} else if err != nil {
		return contents{}, err
	}
	return contents{facts: facts{Signal: r.Signal()}, samples: r, size: r.Size, note: r.Note}, nil
}

package radio

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Hardware is what a source has opened, as far as that is known.
type Hardware struct {
	// Device says what it is, and how it is set.
	Device string
	// Serial is the radio's serial number, which Device holds too.
	Serial string
	// Library is the file that its driver was loaded from.
	Library string
	// FixedGain says that the gain setting has no effect, as in direct sampling.
	FixedGain bool
	// IfSilent says what to try with this radio when it hears nothing, in whole sentences.
	IfSilent string
}

// Driver is a radio's library that was loaded.
type Driver struct {
	Name, File string
	// Knows lists the models that it knows, among those that not every version does.
	Knows []string
}

// DriverError says that a radio's library is missing or too old.
type DriverError struct {
	// Kind is the kind of radio that needs the library.
	Kind Kind
	error
}

func (e DriverError) Unwrap() error { return e.error }

// Redacted stands for something that [Source.Redact] has taken out.
const Redacted = "[removed]"

// identifying matches what the system and other radios add to a message: serial
// numbers, IPv6 and IPv4 addresses, and the folders of a path.
var identifying = regexp.MustCompile(`(?P<keep>but there is ).*|\[[^\] ]*:[^\] ]*\]|\b\d+\.\d+\.\d+\.\d+\b|(?P<keep>^|[ (])(?:[A-Za-z]:)?[/\\][^ ]*[/\\]`)

// Redact returns a message of this source's without the serial numbers,
// addresses and paths in it, any of which may name a person or a place.
func (s Source) Redact(message string) string {
	host, _, _ := net.SplitHostPort(s.Target)
	home, _ := os.UserHomeDir()
	private := []string{s.Target, host}
	for _, l := range []library{rtlLibrary, hackrfLibrary} {
		private = append(private, filepath.Dir(os.Getenv(l.variable)))
	}
	if program, err := os.Executable(); err == nil { // beside which Windows keeps the drivers
		private = append(private, filepath.Dir(program))
	}
	for _, text := range append(private, home) {
		if strings.Trim(text, `./\`) != "" {
			// Whole words only: a host may be called "pi", and a radio "1".
			message = regexp.MustCompile(`(^|[^\pL\pN])`+regexp.QuoteMeta(strings.ToValidUTF8(text, "\uFFFD"))+`($|[^\pL\pN])`).
				ReplaceAllString(message, "${1}"+Redacted+"${2}")
		}
	}
	return identifying.ReplaceAllString(message, "${keep}"+Redacted)
}

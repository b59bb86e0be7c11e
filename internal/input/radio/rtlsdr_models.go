package radio

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// rtlModel is an RTL-SDR that needs a driver of its own time. An older librtlsdr
// opens it, fails to tune it, and reports success, so the radio is deaf in every
// band. These models convert short waves upwards, and have no direct sampling.
type rtlModel struct {
	// name is in its USB product name, and in any library that knows it.
	name string
	// needs says which libraries those are.
	needs string
}

const blogFork = "github.com/rtlsdrblog/rtl-sdr-blog"

var (
	blogV4  = rtlModel{"Blog V4", "osmocom's rtl-sdr 2.0 or later, or the RTL-SDR Blog driver"}
	blogV4L = rtlModel{"Blog V4L", "the RTL-SDR Blog driver of March 2026 or later"}

	rtlModels = []rtlModel{blogV4, blogV4L}
)

// modelNamed returns the model that a USB product name stands for, if it is one of rtlModels.
func modelNamed(product string) (rtlModel, bool) {
	switch {
	case strings.Contains(product, "V4L"):
		return blogV4L, true
	case strings.Contains(product, "V4"):
		return blogV4, true
	}
	return rtlModel{}, false
}

// modelsKnownTo returns the names of the models that a library's file holds.
// librtlsdr has no function that tells its version, and its file name does not either.
func modelsKnownTo(path string) (names []string) {
	code, err := os.ReadFile(path)
	for _, m := range rtlModels {
		// A file that cannot be read is trusted: to refuse might stop a radio that works.
		if err != nil || regexp.MustCompile(regexp.QuoteMeta(m.name)+`\W`).Match(code) {
			names = append(names, m.name)
		}
	}
	return names
}

// check refuses a library that does not know the model.
func (m rtlModel) check(d Driver) error {
	if slices.Contains(d.Knows, m.name) {
		return nil
	}
	how := "build and install that from " + blogFork
	if runtime.GOOS == "windows" {
		how = "take the DLLs from the x64 folder in a release of " + blogFork + " and put them beside lapwing.exe"
	}
	return DriverError{RTLSDR, fmt.Errorf("the driver %s does not know the RTL-SDR %s, which would hear nothing. It needs %s: %s, or set %s to its path. Then start Lapwing again",
		d.File, m.name, m.needs, how, rtlLibrary.variable)}
}

// rtlAdvice says what to try when an RTL-SDR that is tuned to short waves hears nothing.
func (t *tuning) rtlAdvice(direct, upconverts bool) string {
	switch {
	case t.FreqHz >= lowestTunerHz:
		return ""
	case direct && upconverts:
		return "This radio hears nothing with direct sampling. Remove the setting --direct-sampling."
	case direct && t.direct == "i":
		return "Nearly all RTL-SDRs have their short-wave input on Q. Try --direct-sampling q."
	case direct:
		return "This radio uses direct sampling, and most cheap RTL-SDRs have nothing connected to that input. Use a Blog V3, V4 or V4L."
	case !upconverts:
		return "Only a Blog V4 or V4L hears this frequency through its tuner. Try --direct-sampling q."
	}
	return ""
}

package radio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"time"
	"unsafe"
)

// The HackRF is driven through hackrf.h of https://github.com/greatscottgadgets/hackrf.
const (
	hackrfTrue = 1
	// hackrfFilterHz is its narrowest filter, which suits a timing loop.
	hackrfFilterHz = 1_750_000
)

var hackrfLibrary = library{
	kind: HackRF, name: "libhackrf", variable: "LAPWING_LIBHACKRF",
	files: map[string][]string{
		"linux":   {"libhackrf.so.0", "libhackrf.so"},
		"darwin":  {"libhackrf.dylib", "/opt/homebrew/lib/libhackrf.dylib", "/usr/local/lib/libhackrf.dylib", "/opt/local/lib/libhackrf.dylib"},
		"windows": {"hackrf.dll", "hackrf-0.dll", "libhackrf.dll"},
	},
	install: map[string]string{
		"linux":   "install it with `sudo apt install libhackrf0`",
		"darwin":  "install it with `brew install hackrf`",
		"windows": "put hackrf.dll or hackrf-0.dll and the DLLs that come with it beside lapwing.exe",
	},
}

// hackrfList is the start of hackrf_device_list_t.
type hackrfList struct {
	serials **byte // each nil if the radio could not be opened
	_, _    uintptr
	count   int32
}

// hackrfTransfer is the start of hackrf_transfer.
type hackrfTransfer struct {
	_       uintptr
	samples *byte
	_       int32
	valid   int32
	intake  uintptr
}

// libhackrf is the part of hackrf.h that is used. A dev is a hackrf_device *.
type libhackrf struct {
	Driver

	init       func() int32
	deviceList func() *hackrfList
	listOpen   func(list *hackrfList, index int32, dev *uintptr) int32
	listFree   func(list *hackrfList)
	errorName  func(code int32) string
	setFreq    func(dev uintptr, hz uint64) int32
	setRate    func(dev uintptr, hz float64) int32
	startRX    func(dev, callback, context uintptr) int32

	close, stopRX, isStreaming func(dev uintptr) int32
	setFilter, setLNA, setVGA  func(dev uintptr, value uint32) int32
	setAmp, setBiasTee         func(dev uintptr, on uint8) int32
}

// hackrfMu guards libhackrf's globals: its USB context, its last error and its count of open radios.
var hackrfMu sync.Mutex

func loadHackRF() (lib *libhackrf, err error) {
	lib = new(libhackrf)
	lib.Driver, err = hackrfLibrary.load(map[string]any{
		"hackrf_init":                          &lib.init,
		"hackrf_device_list":                   &lib.deviceList,
		"hackrf_device_list_open":              &lib.listOpen,
		"hackrf_device_list_free":              &lib.listFree,
		"hackrf_error_name":                    &lib.errorName,
		"hackrf_close":                         &lib.close,
		"hackrf_set_freq":                      &lib.setFreq,
		"hackrf_set_sample_rate":               &lib.setRate,
		"hackrf_set_baseband_filter_bandwidth": &lib.setFilter,
		"hackrf_set_lna_gain":                  &lib.setLNA,
		"hackrf_set_vga_gain":                  &lib.setVGA,
		"hackrf_set_amp_enable":                &lib.setAmp,
		"hackrf_set_antenna_enable":            &lib.setBiasTee,
		"hackrf_start_rx":                      &lib.startRX,
		"hackrf_stop_rx":                       &lib.stopRX,
		"hackrf_is_streaming":                  &lib.isStreaming,
	})
	return lib, err
}

var hackrfCallback = sync.OnceValue(func() uintptr {
	return newCallback(func(t *hackrfTransfer) uintptr {
		if t.valid > 0 {
			deliverTo(t.intake, unsafe.Slice(t.samples, t.valid))
		}
		return 0 // go on
	})
})

var errHackRFPermission = errors.New("no permission for the HackRF: " + permissionAdvice("libhackrf0"))

// withList calls use with the radios that are plugged in, by their index in list.
func (lib *libhackrf) withList(use func(list *hackrfList, found []Device)) {
	hackrfMu.Lock()
	defer hackrfMu.Unlock()
	var list *hackrfList
	if lib.init() == 0 { // which may be repeated, and fails on a computer without USB
		list = lib.deviceList()
	}
	if list == nil {
		use(nil, nil)
		return
	}
	defer lib.listFree(list)
	var found []Device
	for _, serial := range unsafe.Slice(list.serials, list.count) {
		d := Device{Source: Source{Kind: HackRF}, Name: "HackRF", Library: lib.File}
		if serial == nil {
			d.Fault, d.Problem = NoAccess, errHackRFPermission.Error()
		} else {
			d.Source.Target = strings.TrimLeft(goString(serial), "0")
		}
		found = append(found, d)
	}
	use(list, found)
}

func goString(c *byte) string {
	n := 0
	for *(*byte)(unsafe.Add(unsafe.Pointer(c), n)) != 0 {
		n++
	}
	return string(unsafe.Slice(c, n))
}

type hackRF struct {
	lib    *libhackrf
	serial string
	tuning
}

func (h *hackRF) open() (dev uintptr, chosen Device, err error) {
	h.lib.withList(func(list *hackrfList, found []Device) {
		chosen, err = openOne("HackRF", found, h.serial, func(index int) error {
			if code := h.lib.listOpen(list, int32(index), &dev); code != 0 {
				return fmt.Errorf("cannot open the HackRF (%s): close other programs that use it, or replug it", h.lib.errorName(code))
			}
			return nil
		})
	})
	return dev, chosen, err
}

func (h *hackRF) stream(ctx context.Context, in *intake) error {
	dev, found, err := h.open()
	if err != nil {
		return err
	}
	number, forget := register(in)
	defer forget()
	defer h.close(dev)
	in.opened(Hardware{
		Device: fmt.Sprintf("%s, %v, LNA %d dB, VGA %d dB", found.title(), &h.tuning, h.lnaDB, h.vgaDB),
		Serial: found.Source.Target, Library: h.lib.File,
	})
	if err := h.start(dev, number); err != nil {
		return err
	}
	for ctx.Err() == nil {
		if h.lib.isStreaming(dev) != hackrfTrue {
			return errors.New("the HackRF stopped: check its cable and the power")
		}
		sleep(ctx, 250*time.Millisecond)
	}
	return ctx.Err()
}

func (h *hackRF) start(dev, intake uintptr) error {
	lib := h.lib
	// The library has no correction for the crystal, so we ask for less of a fast one.
	corrected := func(hz float64) float64 { return math.Round(hz / (1 + h.ppm*1e-6)) }
	steps := []step{{"sample rate", func() int32 { return lib.setRate(dev, corrected(h.Rate)) }}}
	if h.FreqHz == loopHz { // after the rate, which sets a filter to suit itself
		steps = append(steps, step{"filter", func() int32 { return lib.setFilter(dev, hackrfFilterHz) }})
	}
	return takeSteps("HackRF", append(steps,
		step{"frequency", func() int32 { return lib.setFreq(dev, uint64(corrected(h.FreqHz))) }},
		step{"LNA gain", func() int32 { return lib.setLNA(dev, uint32(h.lnaDB)) }},
		step{"VGA gain", func() int32 { return lib.setVGA(dev, uint32(h.vgaDB)) }},
		step{"amplifier", func() int32 { return lib.setAmp(dev, uint8(onOff(h.amp))) }},
		step{"bias tee", func() int32 { return lib.setBiasTee(dev, uint8(onOff(h.biasTee))) }},
		step{"receiver going", func() int32 { return lib.startRX(dev, hackrfCallback(), intake) }}))
}

func (h *hackRF) close(dev uintptr) {
	h.lib.setBiasTee(dev, 0)
	h.lib.stopRX(dev)
	hackrfMu.Lock()
	defer hackrfMu.Unlock()
	h.lib.close(dev)
}

package radio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"
	"unsafe"
)

// The RTL-SDR is driven through rtl-sdr.h of https://osmocom.org/projects/rtl-sdr,
// or of its fork https://github.com/rtlsdrblog/rtl-sdr-blog.
const (
	// Short buffers bring events sooner and place gaps better. At 2.5 MS/s each
	// holds 13 ms, and together they outlast a pause of the computer of 0.6 s.
	rtlBufferLen = 64 << 10
	rtlBuffers   = 48

	tunerR828D = 6

	// rtlsdr_open passes on libusb's errors.
	usbErrorAccess       = -3
	usbErrorBusy         = -6
	usbErrorNotSupported = -12
)

var rtlLibrary = library{
	kind: RTLSDR, name: "librtlsdr", variable: "LAPWING_LIBRTLSDR", knownModels: modelsKnownTo,
	files: map[string][]string{
		// Old and new versions share the name .so.0, so one that was built by hand
		// may hide the system's, or be hidden by it.
		"linux": {
			"librtlsdr.so.2", "librtlsdr.so.0", "librtlsdr.so",
			"/usr/local/lib*/librtlsdr.so.?", "/usr/local/lib/*/librtlsdr.so.?", "/usr/lib*/librtlsdr.so.?", "/usr/lib/*/librtlsdr.so.?",
		},
		"darwin":  {"librtlsdr.dylib", "/opt/homebrew/lib/librtlsdr.dylib", "/usr/local/lib/librtlsdr.dylib", "/opt/local/lib/librtlsdr.dylib"},
		"windows": {"rtlsdr.dll", "librtlsdr.dll"},
	},
	install: map[string]string{
		"linux":   "install it with `sudo apt install rtl-sdr`",
		"darwin":  "install it with `brew install librtlsdr`",
		"windows": "put rtlsdr.dll and the other DLLs from the x64 folder of the driver's zip file beside lapwing.exe",
	},
}

// librtlsdr is the part of rtl-sdr.h that is used. A dev is a rtlsdr_dev_t *.
type librtlsdr struct {
	Driver

	deviceCount func() uint32
	usbStrings  func(index uint32, maker, product, serial *[256]byte) int32
	open        func(dev *uintptr, index uint32) int32
	tunerGains  func(dev uintptr, tenths *int32) int32
	readAsync   func(dev, callback, context uintptr, buffers, bufferLen uint32) int32

	close, tunerType, resetBuffer, cancelAsync, directSampling            func(dev uintptr) int32
	setFreq, setRate, setBandwidth                                        func(dev uintptr, hz uint32) int32
	setDirectSampling, setPPM, setAGC, setManualGain, setGain, setBiasTee func(dev uintptr, value int32) int32
}

func loadRTLSDR() (lib *librtlsdr, err error) {
	lib = new(librtlsdr)
	lib.Driver, err = rtlLibrary.load(map[string]any{
		"rtlsdr_get_device_count":       &lib.deviceCount,
		"rtlsdr_get_device_usb_strings": &lib.usbStrings,
		"rtlsdr_open":                   &lib.open,
		"rtlsdr_close":                  &lib.close,
		"rtlsdr_get_tuner_type":         &lib.tunerType,
		"rtlsdr_get_tuner_gains":        &lib.tunerGains,
		"rtlsdr_set_center_freq":        &lib.setFreq,
		"rtlsdr_set_sample_rate":        &lib.setRate,
		"rtlsdr_set_tuner_bandwidth":    &lib.setBandwidth,
		"rtlsdr_set_direct_sampling":    &lib.setDirectSampling,
		"rtlsdr_set_freq_correction":    &lib.setPPM,
		"rtlsdr_set_agc_mode":           &lib.setAGC,
		"rtlsdr_set_tuner_gain_mode":    &lib.setManualGain,
		"rtlsdr_set_tuner_gain":         &lib.setGain,
		"rtlsdr_set_bias_tee":           &lib.setBiasTee,
		"rtlsdr_reset_buffer":           &lib.resetBuffer,
		"rtlsdr_read_async":             &lib.readAsync,
		"rtlsdr_cancel_async":           &lib.cancelAsync,
		"rtlsdr_get_direct_sampling?":   &lib.directSampling,
	})
	return lib, err
}

var rtlCallback = sync.OnceValue(func() uintptr {
	return newCallback(func(samples *byte, length uint32, intake uintptr) uintptr {
		if length > 0 {
			deliverTo(intake, unsafe.Slice(samples, length))
		}
		return 0 // Windows demands a result
	})
})

// list returns the radios by their index.
func (lib *librtlsdr) list() []Device {
	var found []Device
	for index := range lib.deviceCount() {
		var maker, product, serial [256]byte
		d := Device{Source: Source{Kind: RTLSDR}, Name: "RTL-SDR", Library: lib.File}
		if code := lib.usbStrings(index, &maker, &product, &serial); code != 0 {
			d.Fault, d.Problem = NoAccess, rtlOpenError(code).Error()
		} else {
			d.Source.Target = cString(serial[:])
			d.Name = cmp.Or(strings.TrimSpace(cString(maker[:])+" "+cString(product[:])), d.Name)
		}
		found = append(found, d)
	}
	return found
}

// checkModel refuses a radio that its name shows to be too new for the library.
func (lib *librtlsdr) checkModel(d Device) error {
	if model, ok := modelNamed(d.Name); ok {
		return model.check(lib.Driver)
	}
	return nil
}

func cString(b []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	return string(b)
}

func rtlOpenError(code int32) error {
	switch code {
	case usbErrorAccess, usbErrorNotSupported:
		return errors.New("no permission for the RTL-SDR: " + permissionAdvice("rtl-sdr"))
	case usbErrorBusy:
		return errors.New("the RTL-SDR is in use: close the program that has it, or on Linux run `sudo rmmod dvb_usb_rtl28xxu` to take it from the television driver")
	}
	return fmt.Errorf("cannot open the RTL-SDR (USB error %d): replug it, or try another cable or socket", code)
}

type rtlSDR struct {
	lib    *librtlsdr
	serial string
	tuning
}

func (r *rtlSDR) open() (dev uintptr, found Device, err error) {
	radios := r.lib.list()
	found, err = openOne("RTL-SDR", radios, r.serial, func(index int) error {
		if err := r.lib.checkModel(radios[index]); err != nil {
			return err
		}
		code := r.lib.open(&dev, uint32(index))
		if code == 0 && dev == 0 { // as when the television driver cannot be detached
			code = usbErrorBusy
		}
		if code != 0 {
			return rtlOpenError(code)
		}
		return nil
	})
	return dev, found, err
}

// setUp sets an open radio as its model needs, and returns how it is set.
func (r *rtlSDR) setUp(dev uintptr, found Device) (Hardware, error) {
	_, named := modelNamed(found.Name)
	// Television sticks have the V4's tuner too, and work with any library above short waves.
	unnamedV4 := !named && r.lib.tunerType(dev) == tunerR828D && r.FreqHz < lowestTunerHz
	mode, gain := r.directSampling(named || unnamedV4), r.nearestGain(dev)
	if unnamedV4 && mode == 0 {
		if err := blogV4.check(r.lib.Driver); err != nil {
			return Hardware{}, err
		}
	}
	if err := r.set(dev, mode, gain); err != nil {
		return Hardware{}, err
	}
	// The Blog's driver chooses direct sampling for a V3 by itself, whatever it is told.
	direct := mode != 0 || r.lib.directSampling != nil && r.lib.directSampling(dev) > 0
	h := Hardware{
		Device: found.title() + ", " + r.describeRTLSDR(direct, float64(gain)/10), Library: r.lib.File,
		FixedGain: direct, IfSilent: r.rtlAdvice(direct, named || unnamedV4),
	}
	if unnamedV4 && !direct {
		h.IfSilent = "This radio has the tuner of a Blog V4, but not its name, by which the driver knows it. " +
			"If it is a V4, run `rtl_eeprom -m RTLSDRBlog -p 'Blog V4'` and plug it in again."
	}
	return h, nil
}

func (r *rtlSDR) stream(ctx context.Context, in *intake) error {
	dev, found, err := r.open()
	if err != nil {
		return err
	}
	defer r.lib.close(dev)
	biasTeeOff := sync.OnceFunc(func() { r.lib.setBiasTee(dev, 0) })
	defer biasTeeOff()
	hardware, err := r.setUp(dev, found)
	if err != nil {
		return err
	}
	hardware.Serial = found.Source.Target
	in.opened(hardware)

	number, forget := register(in)
	defer forget()
	ended := make(chan int32)
	go func() { ended <- r.lib.readAsync(dev, rtlCallback(), number, rtlBuffers, rtlBufferLen) }()
	select {
	case code := <-ended:
		return fmt.Errorf("the RTL-SDR stopped (code %d): check its cable and the power", code)
	case <-ctx.Done():
	}
	biasTeeOff() // first, in case the reading never ends
	for {
		r.lib.cancelAsync(dev) // has no effect until the reading has begun
		select {
		case <-ended:
			return ctx.Err()
		case <-time.After(tick):
		}
	}
}

// set tunes first, since the calls after that tune again and fail on 0 Hz.
func (r *rtlSDR) set(dev uintptr, direct, gain int32) error {
	lib := r.lib
	var steps []step
	if direct != 0 {
		steps = append(steps, step{"direct sampling", func() int32 { return lib.setDirectSampling(dev, direct) }})
	}
	steps = append(steps, step{"frequency", func() int32 { return lib.setFreq(dev, uint32(r.FreqHz)) }})
	if ppm := int32(math.Round(r.ppm)); ppm != 0 { // to set what is already set is an error
		steps = append(steps, step{"ppm", func() int32 { return lib.setPPM(dev, ppm) }})
	}
	steps = append(steps,
		step{"sample rate", func() int32 { return lib.setRate(dev, uint32(r.Rate)) }},
		step{"automatic gain", func() int32 { return lib.setAGC(dev, 0) }})
	if direct == 0 && r.FreqHz == loopHz {
		steps = append(steps, step{"bandwidth", func() int32 { return lib.setBandwidth(dev, 2e6) }})
	}
	if direct == 0 {
		steps = append(steps,
			step{"gain mode", func() int32 { return lib.setManualGain(dev, 1) }},
			step{"gain", func() int32 { return lib.setGain(dev, gain) }})
	}
	return takeSteps("RTL-SDR", append(steps,
		step{"bias tee", func() int32 { return lib.setBiasTee(dev, onOff(r.biasTee)) }},
		step{"buffer", func() int32 { return lib.resetBuffer(dev) }}))
}

// nearestGain returns tenths of a dB that the tuner has.
func (r *rtlSDR) nearestGain(dev uintptr) int32 {
	count := r.lib.tunerGains(dev, nil)
	if count <= 0 {
		return int32(10 * r.gainDB)
	}
	gains := make([]int32, count)
	r.lib.tunerGains(dev, &gains[0])
	off := func(tenths int32) float64 { return math.Abs(float64(tenths) - 10*r.gainDB) }
	return slices.MinFunc(gains, func(a, b int32) int { return cmp.Compare(off(a), off(b)) })
}

func (t *tuning) describeRTLSDR(direct bool, gainDB float64) string {
	if direct {
		return fmt.Sprintf("%v, direct sampling (gain has no effect)", t)
	}
	return fmt.Sprintf("%v, gain %g dB", t, gainDB)
}

package radio

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"go.bug.st/serial"
)

// Device is a radio or a serial port that is plugged in.
type Device struct {
	Source Source `json:"source"`
	Name   string `json:"name"`
	// Library is the file that its driver was loaded from.
	Library string `json:"library,omitempty"`
	// Problem says why it cannot be used as it is, and what to do.
	Problem string `json:"problem,omitempty"`
	// Fault names the Problem, if installing something would end it.
	Fault Fault `json:"fault,omitempty"`
}

// Fault is a short, stable name for what keeps a radio from being used.
type Fault string

// The faults.
const (
	OldDriver Fault = "old_driver" // the library does not know this model
	NoAccess  Fault = "no_access"  // the system does not let this user open it
)

// Devices lists what is plugged in, and the drivers that looked for it. Each
// error tells of a kind that could not be looked for.
func Devices() (found []Device, drivers []Driver, errs []error) {
	if lib, err := loadRTLSDR(); err != nil {
		errs = append(errs, err)
	} else {
		found, drivers = lib.list(), append(drivers, lib.Driver)
		for i, d := range found {
			if err := lib.checkModel(d); err != nil {
				found[i].Fault, found[i].Problem = OldDriver, err.Error()
			}
		}
	}
	if lib, err := loadHackRF(); err == nil {
		drivers = append(drivers, lib.Driver)
		lib.withList(func(_ *hackrfList, radios []Device) { found = append(found, radios...) })
	} else if !errors.Is(err, errNoDrivers) { // which is said once
		errs = append(errs, err)
	}
	ports, err := serial.GetPortsList()
	if err != nil {
		errs = append(errs, fmt.Errorf("cannot list the serial ports: %w", err))
	}
	for _, port := range ports {
		found = append(found, Device{Source: Source{Serial, port}, Name: "Serial port"})
	}
	markTwins(found)
	return found, drivers, errs
}

// markTwins flags radios that no source can tell apart. Most RTL-SDRs are sold as 00000001.
func markTwins(found []Device) {
	count := map[Source]int{}
	for _, d := range found {
		count[d.Source]++
	}
	for i, d := range found {
		if count[d.Source] > 1 && d.Source.Kind == RTLSDR && d.Problem == "" {
			found[i].Problem = "another radio has the same serial number: plug in one alone, and give it its own with `rtl_eeprom -s NUMBER`"
		}
	}
}

func (d Device) title() string { return strings.TrimSpace(d.Name + " " + d.Source.Target) }

// hasSerial takes the end of a HackRF's long number for the whole, as its own tools do.
func (d Device) hasSerial(serial string) bool {
	have, want := strings.ToLower(d.Source.Target), strings.ToLower(serial)
	if d.Source.Kind == HackRF {
		return strings.HasSuffix(strings.Repeat("0", len(want))+have, want)
	}
	return want == "" || have == want
}

// openOne opens the first of the radios that has the serial number, if one is given, and is free.
func openOne(kind string, radios []Device, serial string, open func(index int) error) (Device, error) {
	var failure, unreadable error
	var others []string
	for index, d := range radios {
		switch {
		case d.Problem != "":
			unreadable = errors.New(d.Problem)
		case !d.hasSerial(serial):
			others = append(others, d.Source.String())
		default:
			if failure = open(index); failure == nil {
				return d, nil
			}
		}
	}
	absent := fmt.Errorf("no %s is plugged in: plug one in, or try another cable or USB socket", kind)
	if len(others) > 0 {
		absent = fmt.Errorf("no %s has the serial number %s, but there is %s", kind, serial, strings.Join(others, " and "))
	}
	return Device{}, cmp.Or(failure, unreadable, absent)
}

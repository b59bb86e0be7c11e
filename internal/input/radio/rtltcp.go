package radio

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"net"
	"slices"
	"time"
)

// An rtl_tcp server greets with "RTL0", its tuner's type and its number of
// gains, and then sends cu8 samples. A command is a byte and a 32-bit value.
// All numbers are big-endian. See src/rtl_tcp.c of https://osmocom.org/projects/rtl-sdr.
const (
	setFreq           = 0x01
	setRate           = 0x02
	setManualGain     = 0x03
	setGain           = 0x04
	setPPM            = 0x05
	setAGC            = 0x08
	setDirectSampling = 0x09
	setBiasTee        = 0x0e

	// rtlTCPBufferLen is the unit in which the server reads, sends and drops.
	rtlTCPBufferLen = 256 << 10
	// farewell is the time that the server gets to read the last command. To close
	// with samples unread resets the connection, and may take the command along.
	farewell = 300 * time.Millisecond
)

type rtlTCP struct {
	address string
	tuning
	// The server has its own -P and -T, which stand unless the user gives ours.
	setsPPM, setsBiasTee bool
}

type rtlTCPCommand struct {
	Code  byte
	Value uint32
}

func (r *rtlTCP) stream(ctx context.Context, in *intake) error {
	conn, err := (&net.Dialer{Timeout: openLimit}).DialContext(ctx, "tcp", r.address)
	if err != nil {
		return fmt.Errorf("cannot reach rtl_tcp (%w): start it there with `rtl_tcp -a 0.0.0.0`, and check the network", err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.SetReadDeadline(time.Now()) })()

	tuner, err := r.greeting(conn)
	if err != nil {
		return err
	}
	direct := r.directSampling(tuner == tunerR828D)
	if r.biasTee {
		defer switchOffBiasTee(conn)
	}
	if err := binary.Write(conn, binary.BigEndian, r.commands(direct)); err != nil {
		return fmt.Errorf("rtl_tcp at %s takes no settings: %w", r.address, err)
	}
	in.opened(Hardware{
		Device:    fmt.Sprintf("rtl_tcp at %s, %s", r.address, r.describeRTLSDR(direct != 0, r.gainDB)),
		FixedGain: direct != 0, IfSilent: r.advice(direct != 0, tuner == tunerR828D),
	})
	buffer := make([]byte, rtlTCPBufferLen)
	for {
		n, err := io.ReadFull(conn, buffer)
		if n > 0 {
			in.deliver(buffer[:n])
		}
		if err != nil {
			return fmt.Errorf("the connection to rtl_tcp at %s broke: check its radio and the network", r.address)
		}
	}
}

func (r *rtlTCP) greeting(conn net.Conn) (tuner int32, err error) {
	// A server that is busy with another client lets this one connect, and says nothing.
	defer time.AfterFunc(networkLink.stall, func() { _ = conn.SetReadDeadline(time.Now()) }).Stop()
	var greeting struct {
		Magic        [4]byte
		Tuner, Gains int32
	}
	if err := binary.Read(conn, binary.BigEndian, &greeting); err != nil {
		return 0, fmt.Errorf("%s does not greet as rtl_tcp does: check the port, and that no other program is using the radio", r.address)
	}
	if string(greeting.Magic[:]) != "RTL0" {
		return 0, fmt.Errorf("%s is not an rtl_tcp server: it greets with %q", r.address, greeting.Magic[:])
	}
	return greeting.Tuner, nil
}

// advice says what to try when the line hears nothing. The server tells only the
// tuner, which a V3 and a V4L share, and nothing of its library.
func (r *rtlTCP) advice(direct, isV4 bool) string {
	const oldLibrary = "A Blog V4 or V4L hears nothing if the driver on the rtl_tcp computer is too old: run `lapwing devices` there."
	switch {
	case r.FreqHz >= lowestTunerHz:
		return oldLibrary
	case direct && isV4:
		return "A Blog V4 hears nothing with direct sampling. Try --direct-sampling off."
	case direct:
		return "rtl_tcp does not tell a Blog V4L from a V3. For a V4L, try --direct-sampling off. Most other RTL-SDRs cannot hear this frequency."
	}
	return oldLibrary + " For any other RTL-SDR, try --direct-sampling q."
}

// commands are in the order of [rtlSDR.set], for the same reasons.
func (r *rtlTCP) commands(direct int32) []rtlTCPCommand {
	all := []rtlTCPCommand{
		{setDirectSampling, uint32(direct)},
		{setFreq, uint32(r.FreqHz)},
		{setPPM, uint32(int32(math.Round(r.ppm)))},
		{setRate, uint32(r.Rate)},
		{setAGC, 0},
		{setManualGain, 1},
		{setGain, uint32(int32(math.Round(10 * r.gainDB)))},
		{setBiasTee, uint32(onOff(r.biasTee))},
	}
	return slices.DeleteFunc(all, func(c rtlTCPCommand) bool {
		return c.Code == setPPM && !r.setsPPM || c.Code == setBiasTee && !r.setsBiasTee
	})
}

func switchOffBiasTee(conn net.Conn) {
	until := time.Now().Add(farewell)
	if conn.SetWriteDeadline(until) == nil && binary.Write(conn, binary.BigEndian, rtlTCPCommand{setBiasTee, 0}) == nil {
		time.Sleep(time.Until(until))
	}
}

#!/usr/bin/python3
"""Writes the samples of any SoapySDR receiver to standard output, as cs16."""

import argparse
import sys

import numpy
import SoapySDR
from SoapySDR import SOAPY_SDR_CS16, SOAPY_SDR_OVERFLOW, SOAPY_SDR_RX


def open_radio(args: argparse.Namespace) -> SoapySDR.Device:
    try:
        radio = SoapySDR.Device(args.device)
    except RuntimeError as error:
        sys.exit(f"cannot open {args.device} ({error}): see what `SoapySDRUtil --find` lists")
    radio.setSampleRate(SOAPY_SDR_RX, 0, args.rate)
    rate = radio.getSampleRate(SOAPY_SDR_RX, 0)
    if abs(rate - args.rate) > 1:  # Another rate would make every lap time wrong.
        sys.exit(f"the radio chose {rate:.0f} samples a second: give that as --rate, here and to lapwing")
    radio.setFrequency(SOAPY_SDR_RX, 0, args.freq)
    radio.setGainMode(SOAPY_SDR_RX, 0, False)  # Automatic gain would bend the curve of a passing.
    radio.setGain(SOAPY_SDR_RX, 0, args.gain)
    return radio


def copy_samples(radio: SoapySDR.Device) -> None:
    stream = radio.setupStream(SOAPY_SDR_RX, SOAPY_SDR_CS16)
    radio.activateStream(stream)
    samples = numpy.empty((1 << 15, 2), numpy.int16)
    while True:
        count = radio.readStream(stream, [samples], len(samples), timeoutUs=2_000_000).ret
        if count == SOAPY_SDR_OVERFLOW:
            print("samples were lost: laps across this moment are too short", file=sys.stderr)
        elif count < 0:
            sys.exit(f"the radio has stopped: {SoapySDR.errToStr(count)}")
        else:
            sys.stdout.buffer.write(samples[:count])


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("device", help="as `SoapySDRUtil --find` shows it, such as driver=sdrplay")
parser.add_argument("--rate", type=float, required=True, help="samples a second")
parser.add_argument("--freq", type=float, required=True, help="in Hz")
parser.add_argument("--gain", type=float, default=20, help="in dB")
copy_samples(open_radio(parser.parse_args()))

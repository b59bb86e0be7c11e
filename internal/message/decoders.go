package message

// The catalogue's entries on other makers' decoders.
var (
	DecoderUnreachable   = Kind{"decoder_unreachable", Alarm, "There is no connection to the decoder: %v. Lapwing keeps trying."}
	DecoderNoAnswer      = Kind{"decoder_no_answer", Alarm, "The decoder does not answer the command to start. Check its power, its cable, and that this is its port."}
	DecoderWrongProtocol = Kind{"decoder_wrong_protocol", Alarm, "The other end seems to speak %[1]s, and not %[2]s. Start this line's source with %[1]s: in place of %[2]s:"}
	DecoderUnsupported   = Kind{"decoder_wrong_protocol", Alarm, "The other end seems to speak %s, which Lapwing does not read. Check the port, or set the decoder to %s."}
	DecoderWrongBaud     = Kind{"decoder_wrong_baud", Alarm, "Only noise comes from the serial port, so its speed is probably wrong. Try \",baud=%d\" at the end of this line's source."}
	DecoderDamaged       = Kind{"decoder_damaged", Warning, "Some bytes from the decoder could not be read, and a passing may have been among them. Check the laps, the cable and the kind of decoder."}
	DecoderMissed        = Kind{"decoder_missed", Warning, "The decoder counted passings that it has not sent, even when asked again: %d so far. Check the laps."}
	DecoderOutage        = Kind{"decoder_outage", Warning, "The connection to the decoder is back, but this decoder cannot send the passings that were made meanwhile. Check the laps, and add those that are missing."}
	DecoderRestarted     = Kind{"decoder_restarted", Warning, "The decoder's clock has started anew. A lap across that moment is only as exact as the connection's delay."}
	DecoderAhead         = Kind{"decoder_ahead", Warning, "The decoder's first passing came late, so all are dated seconds too late. Lap times are right, but times from a race's start are too long. Ten minutes without a passing, or a restart of the station, will fix this."}
)

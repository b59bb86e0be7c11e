package message

// The catalogue's entries on the receiver of aircraft.
var (
	AirSilent     = Kind{"air_silent", Warning, "No aircraft's packet was heard. Check --freq, --rate and --format, raise the gain, and give an 868 or 915 MHz antenna a view of the sky."}
	AirNoTime     = Kind{"air_no_time", Warning, "Without --time (when the capture began), positions have no date: their fix_time is 0."}
	AirClockOff   = Kind{"air_clock_off", Warning, "The clock differs from the time in the aircraft's packets by at least %d s. That time repeats every %g s, so fix_time may be wrong: set the clock, or correct --time."}
	AirLeftOut    = Kind{"air_left_out", Info, "Packets that --protocol leaves out: %d. To see all aircraft, give --protocol flarm,adsl,ogn."}
	AirRepaired   = Kind{"air_repaired", Info, "Packets with weak bits repaired: %d."}
	AirAbove      = Kind{"air_offset", Info, "The radio's error is about %+.0f ppm: on average, packets were %.1f kHz above their channel."}
	AirBelow      = Kind{"air_offset", Info, "The radio's error is about %+.0f ppm: on average, packets were %.1f kHz below their channel."}
	AirSwapped    = Kind{"air_swapped", Info, "I and Q are swapped, which was allowed for."}
	AirOthers     = Kind{"air_others", Info, "Packets that are not positions: %d."}
	AirBadLine    = Kind{"flarm_bad_line", Warning, "%v"}
	AirBadLines   = Kind{"air_bad_lines", Warning, "Lines that could not be read: %d."}
	AirShown      = Kind{"air_shown", Info, "Aircraft shown: %d."}
	AirFar        = Kind{"air_far", Warning, "No aircraft has come nearer than %d km, which is far. If --position is wrong, so is every FLARM position: it is LAT,LON, with south and west negative."}
	AirHidden     = Kind{"air_hidden", Info, "Aircraft hidden because they set stealth or no-track: %d. To see your own, give --show ADDRESS."}
	AirUnread     = Kind{"air_unread", Info, "Aircraft not named because their privacy flags, which FLARM version 6 encrypts, could not be read: %d. That takes the right time and two packets."}
	AirIgnored    = Kind{"air_ignored", Info, "Packets from ignored aircraft: %d."}
	AirTooMany    = Kind{"air_too_many", Warning, "Packets left out because %[2]d other aircraft were being followed: %[1]d."}
	AirCountsFull = Kind{"air_counts_full", Info, "Only the first %d addresses were counted."}

	UnplacedForPackets = Kind{"air_unplaced", Info, "Aircraft heard but not placed: %d (%s). That takes two packets that agree."}
	UnplacedForTime    = Kind{"air_unplaced", Warning, "Aircraft heard but not placed: %d (%s). That takes the right date and time."}
	UnplacedForFlags   = Kind{"air_unplaced", Warning, "Aircraft heard but not placed: %d (%s). That takes both --time (when the capture began) and --position LAT,LON (where the receiver is)."}

	FLARMNeedsTime          = Kind{"flarm_missing_flag", Warning, "FLARM packets are heard, but their positions cannot be decoded without --time (when the capture began)."}
	FLARMNeedsPosition      = Kind{"flarm_missing_flag", Warning, "FLARM packets are heard, but their positions cannot be decoded without --position LAT,LON (where the receiver is)."}
	FLARMNeedsBoth          = Kind{"flarm_missing_flag", Warning, "FLARM packets are heard, but their positions cannot be decoded without --time (when the capture began) and --position LAT,LON (where the receiver is)."}
	FLARMNoKey              = Kind{"flarm_no_key", Warning, "FLARM packets are heard but do not decrypt, and no time within a day of the clock is sure to fit them. Check the date, the clock or --time, and --position."}
	FLARMClockRight         = Kind{"flarm_clock_off", Warning, "The clock is right again, going by the FLARM packets."}
	FLARMClockBehind        = Kind{"flarm_clock_off", Warning, "The clock is %s behind the time in the FLARM packets. They are decoded with that corrected, but events keep the clock's time: set the clock, or correct --time."}
	FLARMClockRoughlyBehind = Kind{"flarm_clock_off", Warning, "The clock is %s, give or take a minute, behind the time in the FLARM packets. They are decoded with that corrected, but events keep the clock's time: set the clock, or correct --time."}
	FLARMClockRoughlyAhead  = Kind{"flarm_clock_off", Warning, "The clock is %s, give or take a minute, ahead of the time in the FLARM packets. They are decoded with that corrected, but events keep the clock's time: set the clock, or correct --time."}
	FLARMClockAhead         = Kind{"flarm_clock_off", Warning, "The clock is %s ahead of the time in the FLARM packets. They are decoded with that corrected, but events keep the clock's time: set the clock, or correct --time."}
)

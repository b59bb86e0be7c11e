package message

// The catalogue's entries on a loop and its transponders.
var (
	LoopSilent        = Kind{"loop_silent", Warning, "No loop transponder was heard. Check that --rate, --freq and --format are those of the recording, that a powered car crossed the loop, and that an RTL-SDR other than the Blog V4 and V4L was in direct sampling on its Q branch."}
	LoopLeftOut       = Kind{"loop_left_out", Info, "Frames of loop transponders that --protocol leaves out: %d."}
	LoopUnreadable    = Kind{"loop_unreadable", Warning, "A transponder was at the loop but could not be read, so its laps are not counted. Its signal is strong and on the right frequency, but its frames are damaged or of a kind that Lapwing does not know. Check its make and its firmware."}
	LoopAbove         = Kind{"loop_off_frequency", Warning, "A transponder was at the loop but could not be read, so its laps are not counted. Its signal is %.0f kHz above 5 MHz, which is too far off. Repair or replace the transponder. If this happens with every car, check --freq and --ppm."}
	LoopBelow         = Kind{"loop_off_frequency", Warning, "A transponder was at the loop but could not be read, so its laps are not counted. Its signal is %.0f kHz below 5 MHz, which is too far off. Repair or replace the transponder. If this happens with every car, check --freq and --ppm."}
	LoopUnreadVisits  = Kind{"loop_unread_visits", Warning, "Visits by transponders that could not be read: %d. This was the latest: %v"}
	LoopJammed        = Kind{"loop_interference", Warning, "Interference is being removed: %s. Weak transponders are harder to hear, so keep chargers, lamps and their cables away from the loop and its cable."}
	LoopHarmlessTones = Kind{"loop_interference", Info, "Interference is being removed: %s. It does no harm."}
	LoopOverloaded    = Kind{"loop_overloaded", Warning, "For %.2f s the loop had too many signals at once to try them all, so frames may have been missed. Move parked cars away from the loop, and look in the spectrum for interference."}
	LoopLowBudget     = Kind{"loop_low_budget", Warning, "The loop works with %d %% of the usual budget (--work-budget), as on a slow or busy computer. Faint cars in a crowd can be missed."}

	NextLane     = Kind{"next_lane", Warning, "This line has heard cars in the next lane %d times. Those passes count no lap. To be safe, end the loop 1 m or more from the next lane, or turn the gain down."}
	WholeHall    = Kind{"whole_hall", Warning, "This line hears cars all round the track. A crossing counts only if it is about 6 dB stronger than that. Turn the gain down or take out the amplifier, use coaxial cable from the balun to the radio, and keep that cable away from the track."}
	SharedNumber = Kind{"shared_number", Warning, "Transponder numbers that two cars seem to have: %s. Their laps are mixed together. Give one of the cars another transponder."}

	RC4Unlearned       = Kind{"rc4_unlearned", Warning, "An RC4 transponder that has not been learned is at the loop. Park it there alone, and press \"Learn an RC4 car\" on the station's page or give a capture of it to `lapwing learn`."}
	RC4UnlearnedAuto   = Kind{"rc4_unlearned", Warning, "An RC4 transponder that has not been learned is at the loop. Park it there alone for ten seconds."}
	RC4NoFolder        = Kind{"rc4_unlearned", Warning, "An RC4 transponder that has not been learned is at the loop, and there is no folder %s. Check --rc4-dir. Or park the car there alone, and press \"Learn an RC4 car\" on the station's page or give a capture of it to `lapwing learn`."}
	RC4NotSaved        = Kind{"rc4_not_saved", Warning, "%v"}
	RC4BadFile         = Kind{"rc4_file", Warning, "%v"}
	RC4CutShort        = Kind{"rc4_cut_short", Warning, "The capture ended while the car was still sending new payloads. Learn it again from one of 10 seconds or more, so that all its frames count."}
	RC4Learned         = Kind{"rc4_learned", Info, "RC4 transponders learned: %s."}
	RC4UnlearnedVisits = Kind{"rc4_unlearned_visits", Warning, "Visits by RC4 transponders that have not been learned: %d."}
)

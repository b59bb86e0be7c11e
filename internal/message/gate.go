package message

// The catalogue's entries on an infrared gate and its transponders.
var (
	GateSilent      = Kind{"gate_silent", Warning, "No infrared transponder was heard. Check any --format, --rate or --freq that you gave, or that a serial port runs at 38400 baud. Then shade the sensor from the sun, and check the transponder's code with `lapwing inspect ilap CODE`."}
	GateSeesTrack   = Kind{"gate_sees_track", Warning, "The gate saw a drone elsewhere on the track %d times. These are kept as approaches, and count no lap. Turn the sensor away from the rest of the track, or give it a longer tube, and cover shiny things that it faces."}
	GateWithoutILap = Kind{"gate_without_ilap", Warning, "iLap is not listened for: %v."}
	GateNeedsChip   = Kind{"gate_needs_chip", Warning, "Under %g kS/s, iLap needs a receiver chip: a photodiode's carrier is too fast."}
	GateNoIdleTime  = Kind{"gate_no_idle_time", Warning, "A recording of a UART holds no idle time: it shows who passed and in what order, but its times are not lap times."}
	GateInvalidCode = Kind{"gate_invalid_code", Warning, "A transponder is seen clearly, but sends an invalid code. The gate is not at fault: change the transponder's code."}
	InvalidERLT     = Kind{"invalid_erlt_parity", Warning, "A transponder sends ERLT number %s with a wrong parity bit, and its laps are not counted. CoreIR and ERLT 0.1 do this for half of the numbers. Give it another number, such as 6, 12 or 48, or other firmware."}
	InvalidILap     = Kind{"invalid_ilap_code", Warning, "A transponder sends an invalid iLap code, %s in Betaflight, and its laps are not counted (%v). `lapwing encode ilap NUMBER` makes a valid one."}
)

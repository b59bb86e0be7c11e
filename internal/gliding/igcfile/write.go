package igcfile

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// Track is what a station heard of one aircraft. It bears no signature, so it is for viewing and not for claims.
type Track struct {
	Address                                string
	Registration, CompetitionNumber, Model string
	Pilot, SecondPilot                     string
	// GeoidM is the height of sea level above the ellipsoid.
	GeoidM float64
	// Fixes holds at least one. Their heights are above the ellipsoid, as the format has them.
	Fixes []gliding.Fix
}

// FileName returns a name, without its extension, that sorts tracks by their start.
func (t Track) FileName() string {
	return t.Fixes[0].Time.UTC().Format("2006-01-02-150405-") + t.Address
}

// Encode returns the track as an IGC file, with a pressure altitude of zero.
func (t Track) Encode() []byte {
	out := new(bytes.Buffer)
	line := func(key, value string) { fmt.Fprintf(out, "%s%s\r\n", key, text.OneLine(value)) }
	lineIfKnown := func(key, value string) {
		if value != "" {
			line(key, value)
		}
	}
	line("AXXX", t.Address)
	line("HFDTEDATE:", t.Fixes[0].Time.UTC().Format("020106")+",01")
	line("HFPLTPILOTINCHARGE:", t.Pilot)
	lineIfKnown("HFCM2CREW2:", t.SecondPilot)
	line("HFGTYGLIDERTYPE:", t.Model)
	line("HFGIDGLIDERID:", cmp.Or(t.Registration, t.Address))
	lineIfKnown("HFCIDCOMPETITIONID:", t.CompetitionNumber)
	line("HFDTM100GPSDATUM:", "WGS-1984")
	line("HFFTYFRTYPE:", "Lapwing,ground receiver")
	line("HFALGALTGPS:", "ELL")
	line("HFALPALTPRESSURE:", "NIL")
	if t.Registration != "" {
		line(addressComment+":", t.Address)
	}
	if t.GeoidM != 0 {
		line(geoidComment+":", fmt.Sprint(t.GeoidM))
	}
	for _, fix := range t.Fixes {
		fmt.Fprintf(out, "B%s%s%sA00000%05.0f\r\n", fix.Time.UTC().Format("150405"), angle(fix.Lat, 2, "NS"), angle(fix.Lon, 3, "EW"), fix.HeightM)
	}
	return out.Bytes()
}

// angle writes degrees and thousandths of a minute. The whole angle is rounded first, so that 60 minutes cannot appear.
func angle(degrees float64, digits int, hemispheres string) string {
	const perDegree = 60_000
	thousandths := int(math.Round(math.Abs(degrees) * perDegree))
	hemisphere := hemispheres[0]
	if degrees < 0 {
		hemisphere = hemispheres[1]
	}
	return fmt.Sprintf("%0*d%05d%c", digits, thousandths/perDegree, thousandths%perDegree, hemisphere)
}

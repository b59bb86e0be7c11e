package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestEncodeAndInspectLoopFrames(t *testing.T) {
	for command, want := range map[string]struct {
		code int
		text string
	}{
		"encode openstint 01234567":                          {0, "03B3AA1E3AC8874212C0"},
		"encode openstint --timecode 905370":                 {0, "E1433CFC173EE75D8170"},
		"encode openstint --serial 313233343536373839303132": {0, "3749270"},
		"encode openstint --serial 31323334353637383930":     {0, "9479525"}, // by Python's zlib.crc32
		"encode openstint --serial 3132333435363738393031":   {2, "or the 20 of"},
		"encode rc3 1234567":                                 {0, "93DFF81034362B5D5F7F"},
		"encode rc3 1234567 --status 0xF9":                   {0, "no transponder's number"},
		"encode rc3 0":                                       {0, "bare carrier"},
		"encode rc4 0123456789abcdef":                        {0, "F0F3B8CECB08CDB74D2B186DB"},
		"inspect openstint --json 12D687C8":                  {0, `{"protocol":"openstint","id":"1234567","payload":"12D687","crc":"C8",`},
		"inspect openstint F9A8E1433CFC173EE75D8170":         {0, "905370"},
		"inspect rc3 93:df:f8:10:34:36:2b:5d:5f:7f":          {0, "1234567"},
		"inspect rc3 51E4 93DF F810 3436 2B5D 5F7F":          {0, "1234567"},
		"inspect rc4 80CDF0F3B8CECB08CDB74D2B186DB":          {0, "0123456789ABCDEF"},
		"encode vostok 4874577":                              {0, "631A4A6151034A61517A"},
		"inspect vostok 631A 4E01CA FC 4E01CA 85":            {0, "5112266"},
		"inspect vostok 51E4 42138C419E0273BE61AC":           {0, "4874577"},

		"encode vostok 16777216":                  {exitWrongCall, "0 to 16777215"},
		"inspect vostok 631A 4E01CA FC 4E01CB 85": {exitFailure, "copies of the number differ"},
		"inspect vostok 93DFF81034362B5D5F7F":     {exitFailure, "wrong header"},
		"inspect vostok 631A":                     {exitFailure, "wrong length"},
		"encode openstint 10000000":               {exitWrongCall, "0 to 9999999"},
		"encode rc4 1234567":                      {exitWrongCall, "number cannot be encoded"},
		"inspect openstint 12D68713":              {exitFailure, "8-bit register"},
		"inspect openstint 12D68700":              {exitFailure, "needs C8"},
		"inspect openstint 12D687":                {exitFailure, "wrong length"},
		"inspect openstint 12G687C8":              {exitFailure, "bad hex"},
		"inspect openstint 03B3AA1E3AC8874212C1":  {exitFailure, "not a codeword"},
		"inspect rc4 F0F3B8CECB08CDB74D2B18":      {exitFailure, "25 hex digits"},
		"inspect rc4 70F3B8CECB08CDB74D2B186DB":   {exitFailure, "wrong check bits"},
	} {
		if r := call(t, "", strings.Fields(command)...); r.code != want.code || !strings.Contains(r.out+r.err, want.text) {
			t.Errorf("%s gives %+v, want %+v", command, r, want)
		}
	}
}

func TestLearnThenDecode(t *testing.T) {
	dir := t.TempDir()
	parked, race := filepath.Join(dir, "parked.sigmf"), filepath.Join(dir, "race.sigmf")
	call(t, "", "simulate", "rc4", "-o", parked, "--parked", "--seconds", "1.8")
	call(t, "", "simulate", "rc4", "-o", race, "--cars", "1", "--seconds", "0.7")

	if r := call(t, "", "learn", race, "--rc4-dir", dir); r.code != exitFailure || !strings.Contains(r.err, "no RC4 car stood alone") {
		t.Errorf("learning from a race gives %+v", r)
	}
	if r := call(t, "", "decode", race, "--json", "--rc4-dir", dir); r.out != "" || !strings.Contains(r.err, "not been learned") {
		t.Errorf("before learning: %+v", r)
	}
	if r := call(t, "", "learn", parked, "--rc4-dir", filepath.Join(race, "below a file")); r.code != exitFailure || !strings.Contains(r.err, "cannot save") {
		t.Errorf("learning into a bad folder gives %+v", r)
	}
	if r := call(t, "", "learn", parked, "--json", "--rc4-dir", dir); r.code != 0 || !strings.HasPrefix(r.out, `{"id":"1000","payloads":300,`) {
		t.Fatalf("learning gives %+v", r)
	}
	if r := call(t, "", "decode", race, "--json", "--rc4-dir", dir); strings.Count(r.out, `"event":"passing","protocol":"rc4"`) != 1 {
		t.Errorf("after learning: %+v", r)
	}
}

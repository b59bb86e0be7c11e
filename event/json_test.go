package event

import (
	"errors"
	"reflect"
	"testing"
	"time"
)

func TestJSON(t *testing.T) {
	noon := time.Date(2026, 6, 1, 12, 0, 1, 500e6, time.UTC)
	for want, e := range map[string]Event{
		`{"event":"frame","protocol":"rc3","t":0.25,"id":"7","rssi_db":-20,"snr_db":9.5,"freq_offset_hz":0}`:                         &Frame{Header: Header{Protocol: RC3, T: 0.25, ID: "7"}, RSSIdB: -20, SNRdB: 9.5},
		`{"event":"passing","protocol":"ilap","t":1.5,"time":"2026-06-01T12:00:01.5Z","id":"0042863","hits":1,"rssi_db":-3}`:         &Passing{Header: Header{Protocol: ILap, T: 1.5, Time: noon, ID: "0042863"}, Hits: 1, RSSIdB: -3},
		`{"event":"approach","protocol":"rc3","t":4,"id":"7","hits":9,"rssi_db":-31,"why":"beside"}`:                                 &Approach{Passing: Passing{Header: Header{Protocol: RC3, T: 4, ID: "7"}, Hits: 9, RSSIdB: -31}, Why: Beside},
		`{"event":"timesync","protocol":"openstint","t":86400.000001,"id":"1","timecode":0}`:                                         &TimeSync{Header: Header{Protocol: OpenStint, T: 86400.000001, ID: "1"}},
		`{"event":"status","protocol":"flarm","t":1,"noise_db":-30,"dc_offset":0,"clipped_pct":0,"detected":2,"decoded":1}`:          &Status{Header: Header{Protocol: FLARM, T: 1}, NoiseDB: -30, Detected: 2, Decoded: 1},
		`{"event":"passing","protocol":"openstint","t":2,"id":"1234567","line":"finish","hits":80,"rssi_db":-8.5,"speed_mps":12.25}`: &Passing{Header: Header{Protocol: OpenStint, T: 2, ID: "1234567"}, Line: "finish", Hits: 80, RSSIdB: -8.5, SpeedMPS: 12.25},
	} {
		if got, err := Marshal(e); err != nil || string(got) != want {
			t.Errorf("Marshal = %s, %v; want %s", got, err, want)
		}
		if back, err := Unmarshal([]byte(want)); err != nil || !reflect.DeepEqual(back, e) {
			t.Errorf("Unmarshal(%s) = %+v, %v", want, back, err)
		}
	}
}

func TestUnmarshalTellsANewKindFromRubbish(t *testing.T) {
	if _, err := Unmarshal([]byte(`{"event":"weather","t":1}`)); !errors.Is(err, ErrUnknownKind) {
		t.Errorf("a new kind gives %v", err)
	}
	for _, bad := range []string{``, `[]`, `{}`, `{"event":"passing"}`, `{"event":"passing","t":1,"hits":"x"}`} {
		if _, err := Unmarshal([]byte(bad)); err == nil || errors.Is(err, ErrUnknownKind) {
			t.Errorf("%q gives %v", bad, err)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add([]byte(`{"event":"passing","protocol":"ilap","t":1.5,"time":"2026-06-01T12:00:01.5Z","id":"0042863","hits":1}`))
	f.Fuzz(func(t *testing.T, object []byte) {
		e, err := Unmarshal(object)
		if err != nil {
			return
		}
		once, err := Marshal(e)
		if err != nil {
			return // a time that RFC 3339 can spell but Go will not
		}
		if e, err = Unmarshal(once); err != nil {
			t.Fatalf("%s: %v", once, err)
		}
		if twice, _ := Marshal(e); string(twice) != string(once) {
			t.Errorf("%s becomes %s", once, twice)
		}
	})
}

func TestProtocolsInEitherCase(t *testing.T) {
	if e, err := Unmarshal([]byte(`{"event":"frame","protocol":" iLap","t":0}`)); err != nil || e.Head().Protocol != ILap {
		t.Errorf("got %+v, %v", e, err)
	}
}

package p3

import (
	"bufio"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func TestCapturedRecordsAreRebuilt(t *testing.T) {
	rebuilt := 0
	for _, v := range feedtest.Vectors(t, "p3", "") {
		var r record
		switch {
		case v.Decoded["type"] == "PASSING" && v.Decoded["tran_code"] == nil:
			r = passingRecord(v.Int("passing_number"), uint64(v.Int("transponder")), time.UnixMicro(v.Int("rtc_time_us")),
				int(v.Int("strength")), int(v.Int("hits")))
		case v.Decoded["type"] == "STATUS":
			r = statusRecord(int(v.Int("noise")), int(v.Int("temperature")), int(v.Int("input_voltage_dV")))
		default:
			continue
		}
		feedtest.Equal(t, string(r.from(uint32(v.Int("decoder_id"))).encode()), v.Bytes)
		rebuilt++
	}
	if rebuilt != 38 {
		t.Errorf("rebuilt %d records, want 38", rebuilt)
	}
}

func TestIntactVectorsDecodeAndTheDamagedOneDoesNot(t *testing.T) {
	for _, v := range feedtest.Vectors(t, "p3", "") {
		r, damage := decode([]byte(v.Bytes))
		if (damage != nil) != strings.Contains(v.Provenance, "damaged") || int64(r.kind) != v.Int("tor") {
			t.Errorf("%s: got kind %d and fault %v", v.Hex, r.kind, damage)
		}
	}
}

func TestRealTimeRequestIsAnsweredAsDescribed(t *testing.T) {
	vectors := feedtest.Vectors(t, "p3", "GET_TIME")
	request, reply := vectors[0], vectors[1]
	synctest.Test(t, func(t *testing.T) {
		client := feedtest.New(t, Protocol, func(s *feed.Settings) {
			s.DecoderID = uint32(reply.Int("decoder_id"))
			s.Now = func() time.Time { return time.UnixMicro(reply.Int("rtc_time_us")) }
		}).Connect()
		client.Heard()
		feedtest.Equal(t, client.Ask(request.Bytes), reply.Bytes)
	})
}

// records decodes all that a client heard.
func records(t *testing.T, heard string) (all []record) {
	t.Helper()
	for _, frame := range strings.SplitAfter(heard, "\x8f") {
		if frame == "" {
			break
		}
		r, damage := decode([]byte(frame))
		if damage != nil {
			t.Fatalf("%x: %s", frame, damage.text)
		}
		all = append(all, r)
	}
	return all
}

func (r record) value(id byte) uint64 {
	i := slices.IndexFunc(r.fields, func(f field) bool { return f.id == id })
	return binary.LittleEndian.Uint64(append(slices.Clone(r.fields[i].value), make([]byte, 8)...))
}

func request(kind uint16, fields ...field) string { return string(record{kind, fields}.encode()) }

func TestStatusComesAfterAMomentAndEveryFiveSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		b.Publish("", 0, &event.Status{NoiseDB: -40})
		client := b.Connect()
		if first := records(t, client.Ask(request(kindPing))); len(first) != 1 || first[0].kind != kindPing {
			t.Errorf("the first reply comes as %v", first)
		}
		time.Sleep(11 * time.Second)
		heard := records(t, client.Heard())
		if len(heard) != 3 || heard[0].kind != kindStatus || heard[0].value(0x01) != 40 {
			t.Errorf("got %v", heard)
		}
	})
}

func TestTheClockCanShowLocalTime(t *testing.T) {
	defer func(usual *time.Location) { time.Local = usual }(time.Local)
	time.Local = time.FixedZone("", 2*3600)
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol, func(s *feed.Settings) { s.LocalTime = true })
		client := b.Connect()
		b.Pass(feedtest.Car("7"))
		passing, clock := records(t, client.Heard())[0], records(t, client.Ask(request(kindTime)))[0]
		utc := uint64(time.Now().UnixMicro())
		if local := utc + 7200e6; passing.value(0x04) != local || clock.value(0x01) != local || clock.value(0x05) != utc {
			t.Errorf("got %v and %v", passing, clock)
		}
	})
}

func TestPassingsShareTheClockThatIsAskedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		client.Heard()
		b.Pass(feedtest.Car("9341623"))
		passing := records(t, client.Heard())[0]
		time.Sleep(1500 * time.Microsecond)
		clock := records(t, client.Ask(request(kindTime)))[0]
		if passing.value(0x03) != 9341623 || clock.value(0x01)-passing.value(0x04) != 1500 {
			t.Errorf("got %v and %v", passing, clock)
		}
	})
}

func TestResendRepeatsTheVeryBytes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		client.Heard()
		var live []string
		for i := range 5 {
			time.Sleep(time.Millisecond)
			b.Pass(feedtest.Car(strconv.Itoa(100 + i)))
			live = append(live, client.Heard())
		}
		client.Ask(request(kindClear))
		for span, want := range map[[2]uint64][]string{{2, 4}: live[1:4], {0, 1<<32 - 1}: live, {5, 5}: live[4:], {4, 2}: nil, {6, 9}: nil} {
			feedtest.Equal(t, client.Ask(request(kindResend, number(1, 4, span[0]), number(2, 4, span[1]))), strings.Join(want, ""))
		}
		if last := records(t, client.Ask(request(kindSession)))[0].value(0x04); last != 5 {
			t.Errorf("the session's last passing is %d", last)
		}
	})
}

func TestEveryRequestGetsAReply(t *testing.T) {
	mark := number(fieldRequest, 8, 0x8D8E8F)
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		client.Heard()
		for _, kind := range []uint16{kindStatus, kindVersion, kindClear, kindSession, kindPing, kindTime} {
			reply := records(t, client.Ask("noise\x8e\x02"+request(kind, mark)))[0]
			if reply.kind != kind || reply.value(fieldRequest) != 0x8D8E8F || reply.fields[len(reply.fields)-1].id != fieldDecoder {
				t.Errorf("kind %#x: got %v", kind, reply)
			}
		}
		for bad, code := range map[string]uint64{
			strings.Replace(request(kindPing), "\x20", "\x21", 1): 1,
			"\x8e\x02\x8f":      3,
			request(0x16):       4,
			request(kindResend): 5,
		} {
			if reply := records(t, client.Ask(bad))[0]; reply.kind != kindError || reply.value(0x01) != code {
				t.Errorf("%x: got %v, want error %d", bad, reply, code)
			}
		}
		if !strings.Contains(b.Log.String(), "hex=8e020b00") || client.Dropped() {
			t.Errorf("the unknown request should be logged, and the client kept:\n%s", b.Log.String())
		}
	})
}

func TestClientThatNeverReadsCostsAnotherNothing(t *testing.T) {
	const passings = 100_000
	b := feedtest.New(t, Protocol)
	address, err := b.ListenTCP("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	feedtest.Dial(t, address)
	healthy := bufio.NewReader(feedtest.Dial(t, address))
	next := func() record {
		frame, err := healthy.ReadString(endByte)
		if err != nil {
			t.Fatal(err)
		}
		return records(t, frame)[0]
	}
	next() // the first status: both are connected
	for range passings {
		b.Pass(feedtest.Car("1234567"))
	}
	for want := uint32(1); want <= passings; {
		if r := next(); r.kind == kindPassing {
			if seq, _ := r.uint32(0x01); seq != want {
				t.Fatalf("got passing %d, want %d", seq, want)
			}
			want++
		}
	}
}

func FuzzRequests(f *testing.F) {
	feedtest.Fuzz(f, Protocol, request(kindTime, field{id: 1}), request(kindResend, number(1, 4, 1), number(2, 4, 0x8E)),
		"x\x8e\x8d\x8f", request(0x4A, number(fieldController, 4, 1)))
}

// FuzzRecords mends the checksum, which blind changes would hardly ever get past.
func FuzzRecords(f *testing.F) {
	f.Add([]byte("\x01\x04\x8d\x8e\x8f\x00\x02\x00"))
	f.Add([]byte("\x01\xff"))
	f.Fuzz(func(t *testing.T, body []byte) {
		plain := slices.Concat([]byte{startByte, 9: 0}, body, []byte{endByte})
		binary.LittleEndian.PutUint16(plain[checksumAt:], feed.Checksum(0xFFFF, plain))
		r, damage := decode(escape(plain))
		if damage == badChecksum {
			t.Fatal("a good checksum was refused")
		}
		var fields []byte
		for _, f := range r.fields {
			fields = append(append(fields, f.id, byte(len(f.value))), f.value...)
		}
		if damage == nil {
			feedtest.Equal(t, string(fields), string(body))
		}
	})
}

package align

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

var noon = time.Date(2026, 5, 1, 12, 0, 0, 0, time.UTC)

// station is a simulated decoder. It runs from one true second to another.
type station struct {
	from, to, ppm float64
	// lapShare is how far round the track it stands.
	lapShare float64
	// wallOffS is the error of its wall clock, or NaN if it has none.
	wallOffS float64
}

func (s station) read(now float64) float64 { return (now - s.from) * (1 + s.ppm/1e6) }

// file returns the events of ten cars, and the true time of each.
func (s station) file() (string, []float64) {
	var out strings.Builder
	var truth []float64
	rng := rand.New(rand.NewPCG(uint64(s.from), 1))
	for n := range 1000 {
		car := n % 10
		now := 20*(float64(n/10)+s.lapShare) + float64(car) + rng.Float64()
		if now < s.from || now > s.to {
			continue
		}
		head := fmt.Sprintf(`"t":%.6f,"id":"%d"`, s.read(now), car)
		if !math.IsNaN(s.wallOffS) {
			wall := noon.Add(time.Duration((s.from + s.wallOffS + s.read(now)) * 1e9))
			head += fmt.Sprintf(`,"time":%q`, wall.Format(time.RFC3339Nano))
		}
		if rng.IntN(10) == 0 {
			timer := (now + 37*float64(car)) * (1 + 8e-6*float64(car*7%10-5))
			fmt.Fprintf(&out, `{"event":"timesync",%s,"timecode":%d}`+"\n", head, int(timer*1e4)%(1<<20))
			truth = append(truth, now)
		}
		fmt.Fprintf(&out, `{"event":"passing",%s}`+"\n", head)
		truth = append(truth, now)
	}
	return out.String(), truth
}

func rewrite(reference, other string) (string, []Part, error) {
	a, err := Scan(strings.NewReader(reference))
	if err != nil {
		return "", nil, err
	}
	b, err := Scan(strings.NewReader(other))
	if err != nil {
		return "", nil, err
	}
	alignment, err := New(a, b)
	if err != nil {
		return "", nil, err
	}
	var out strings.Builder
	parts, err := alignment.Rewrite(&out, strings.NewReader(other))
	return out.String(), parts, err
}

func TestRaces(t *testing.T) {
	none := math.NaN()
	for name, c := range map[string]struct{ reference, other []station }{
		"wall clocks seconds apart": {[]station{{0, 1200, -40, 0, 2}}, []station{{7, 1200, 40, 0.4, -4}}},
		"a wall clock an hour off":  {[]station{{0, 1200, -40, 0, 0}}, []station{{7, 1200, 40, 0.4, 3600}}},
		"no wall clocks":            {[]station{{0, 1500, 25, 0, none}}, []station{{333, 1500, -10, 0.4, none}}},
		"one wall clock":            {[]station{{262, 1500, 25, 0, none}}, []station{{0, 1500, -10, 0.4, 0}}},
		"a restart":                 {[]station{{0, 1900, 25, 0, 1}}, []station{{5, 900, 9, 0.4, 3}, {930, 1900, 9, 0.4, 2}}},
		"an undated restart":        {[]station{{0, 1900, 25, 0, none}}, []station{{5, 900, 9, 0.4, none}, {930, 1900, 9, 0.4, none}}},
		"the reference restarts":    {[]station{{0, 900, 25, 0, 1}, {919, 1900, 25, 0, 2}}, []station{{5, 1900, 9, 0.4, 3}}},
	} {
		join := func(runs []station) (all string, truth []float64) {
			for _, s := range runs {
				file, times := s.file()
				all, truth = all+file, append(truth, times...)
			}
			return all, truth
		}
		reference, _ := join(c.reference)
		other, truth := join(c.other)
		out, parts, err := rewrite(reference, other)
		if err != nil || len(parts) != len(c.other) || parts[0].WrapsGuessed || parts[0].Uncoded > 0 {
			t.Errorf("%s: %v, %+v", name, err, parts)
			continue
		}
		within := 0
		for i, line := range strings.Split(strings.TrimSpace(out), "\n") {
			e, _ := parse([]byte(line))
			ref := c.reference[len(c.reference)-1]
			if truth[i] < ref.from {
				ref = c.reference[0]
			}
			if math.Abs(e.t-ref.read(truth[i])) < 1e-4 {
				within++
			}
		}
		if within < len(truth)*95/100 {
			t.Errorf("%s: %d of %d events are within 0.1 ms", name, within, len(truth))
		}
	}
}

func TestKeepsWhatItDoesNotKnow(t *testing.T) {
	const reference = `{"t":10,"time":"2026-05-01T12:00:00Z"}`
	other := strings.Join([]string{
		`# turn 3`, ``,
		`{ "z": 1.50, "inner": {"t": 1}, "t" : 1e0 , "note": "\"t\":1 <é>", "time": "2026-05-01T12:00:02Z", "event": "weather" }`,
		`{"t":"soon"}`, `[1]`, `{"t":2,"time":"teatime"}`, ``,
	}, "\n")
	want := strings.NewReplacer("1e0", "12", `"t":2`, `"t":13`).Replace(other)
	if got, _, err := rewrite(reference, "\ufeff"+strings.ReplaceAll(other, "\n", "\r\n")); err != nil || got != want {
		t.Errorf("got %v and\n%s", err, got)
	}
}

func FuzzRewrite(f *testing.F) {
	reference, _ := station{0, 100, 10, 0, 0}.file()
	other, _ := station{3, 100, -10, 0.5, 1}.file()
	f.Add(reference, other)
	f.Add(`{"event":"timesync","t":-9e9,"id":1,"timecode":0}`, `{"event":"timesync","t":9e9,"id":1,"timecode":5}`)
	f.Fuzz(func(t *testing.T, reference, other string) {
		if out, _, err := rewrite(reference, other); err == nil && !strings.Contains(other, "NaN") && strings.Contains(out, "NaN") {
			t.Errorf("got %s", out)
		}
	})
}

package geo

import (
	"math"
	"strings"
	"testing"
)

func TestOffset(t *testing.T) {
	for _, c := range []struct {
		from, to    Point
		north, east float64
	}{
		{Point{0, 0}, Point{1, 0}, 111195, 0},
		{Point{60, 10}, Point{60, 9}, 0, -55597.5},
		{Point{0, 179.5}, Point{0, -179.5}, 0, 111195},
	} {
		north, east := c.from.Offset(c.to)
		if math.Hypot(north-c.north, east-c.east) > 0.01 || c.from.Move(north, east).Distance(c.to) > 0.01 {
			t.Errorf("%v to %v: got %v m north, %v m east", c.from, c.to, north, east)
		}
	}
}

func TestCrossing(t *testing.T) {
	type shape interface {
		Crossing(a, b Point) (float64, bool)
	}
	for _, origin := range []Point{{47.9, 12.2}, {-16.7, 180}} {
		at := origin.Move
		line, circle := Line{"start", at(0, -100), at(0, 100)}, Circle{"turn", origin, 100}
		for name, c := range map[string]struct {
			shape
			a, b  Point
			share float64 // or 0 for no crossing
		}{
			"northward":         {line, at(-10, 50), at(30, 60), 0.25},
			"southward":         {line, at(30, 60), at(-10, 50), 0},
			"beside the line":   {line, at(-10, 110), at(30, 110), 0},
			"short of the line": {line, at(-40, 0), at(-1, 0), 0},
			"onto the line":     {line, at(-10, 0), origin, 1},
			"off the line":      {line, origin, at(10, 0), 0},
			"entering":          {circle, at(0, 130), at(0, 90), 0.75},
			"leaving":           {circle, at(0, 90), at(0, 130), 0},
			"inside":            {circle, at(0, 90), at(0, 50), 0},
			"right through":     {circle, at(-160, 80), at(240, 80), 0.25},
			"passing by":        {circle, at(-160, 101), at(240, 101), 0},
			"still outside":     {circle, at(0, 200), at(0, 101), 0},
			"standing":          {circle, at(0, 200), at(0, 200), 0},
		} {
			if share, crossed := c.Crossing(c.a, c.b); crossed != (c.share > 0) || crossed && math.Abs(share-c.share) > 1e-3 {
				t.Errorf("%s at %v: got %v, %v; want %v", name, origin, share, crossed, c.share)
			}
		}
	}
}

func TestTextForms(t *testing.T) {
	type value interface {
		UnmarshalText([]byte) error
		String() string
	}
	for _, c := range []struct {
		value
		text, want string // the value, or a part of the error
	}{
		{new(Point), " -31.5, +153 ", "-31.5,153"},
		{new(Point), "47,9,12,2", "decimal degrees"},
		{new(Point), "153,-31", "in that order"},
		{new(Point), "1,NaN", "longitude"},
		{new(Line), "Start line = 47.9,12.2 / 47.9,12.21", "Start line=47.9,12.2/47.9,12.21"},
		{new(Line), "47.9,12.2/47.9,12.21", "NAME="},
		{new(Line), "a=47.9,12.2/47.9,12.2", "length of a is 0 m"},
		{new(Circle), "tp=47.9,12.2/500 m", "tp=47.9,12.2/500"},
		{new(Circle), "tp=47.9,12.2/3km", "give metres"},
		{new(Circle), "tp=47.9,12.2/-5", "radius of tp"},
	} {
		if err := c.UnmarshalText([]byte(c.text)); err == nil && c.String() != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, %v; want %q", c.text, c.value, err, c.want)
		}
	}
}

func FuzzTextForms(f *testing.F) {
	f.Add("start=47.9,12.2/47.9,12.21")
	f.Add("tp=-1e1,180/500m")
	f.Fuzz(func(t *testing.T, text string) {
		var line, lineAgain Line
		if line.UnmarshalText([]byte(text)) == nil && (lineAgain.UnmarshalText([]byte(line.String())) != nil || lineAgain != line) {
			t.Errorf("%v came back as %v", line, lineAgain)
		}
		var circle, circleAgain Circle
		if circle.UnmarshalText([]byte(text)) == nil && (circleAgain.UnmarshalText([]byte(circle.String())) != nil || circleAgain != circle) {
			t.Errorf("%v came back as %v", circle, circleAgain)
		}
	})
}

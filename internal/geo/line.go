package geo

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Bounds on the length of a line and the radius of a circle. Outside them a
// typing error is likelier than a task.
const (
	minSizeM = 1
	maxSizeM = 200_000
)

// Line is a timing line that counts in one direction: that of a pilot who has
// Left on the left and Right on the right. Its text form is NAME=LAT,LON/LAT,LON.
type Line struct {
	Name  string `json:"name"`
	Left  Point  `json:"left"`
	Right Point  `json:"right"`
}

// Circle is a timing line round a turn point, which counts on the way in.
// Its text form is NAME=LAT,LON/METRES.
type Circle struct {
	Name    string  `json:"name"`
	Centre  Point   `json:"centre"`
	RadiusM float64 `json:"radius_m"`
}

func (l Line) String() string   { return fmt.Sprintf("%s=%v/%v", l.Name, l.Left, l.Right) }
func (c Circle) String() string { return fmt.Sprintf("%s=%v/%s", c.Name, c.Centre, decimal(c.RadiusM)) }

// UnmarshalText lets a Line be a flag or a key of the configuration file.
func (l *Line) UnmarshalText(text []byte) error {
	name, left, rest, err := cutNamedPoint(string(text), "a line: give NAME=LAT,LON/LAT,LON, the left end first")
	if err != nil {
		return err
	}
	right, err := parsePoint(rest)
	if err != nil {
		return err
	}
	*l = Line{name, left, right}
	return checkSize("the length of "+name, left.Distance(right))
}

// UnmarshalText lets a Circle be a flag or a key of the configuration file.
func (c *Circle) UnmarshalText(text []byte) error {
	name, centre, rest, err := cutNamedPoint(string(text), "a circle: give NAME=LAT,LON/METRES")
	if err != nil {
		return err
	}
	radius, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(rest, "m")), 64)
	if err != nil {
		return fmt.Errorf("%q is not a radius: give metres, such as 500", rest)
	}
	*c = Circle{name, centre, radius}
	return checkSize("the radius of "+name, radius)
}

// cutNamedPoint splits NAME=LAT,LON/REST.
func cutNamedPoint(text, wanted string) (name string, p Point, rest string, err error) {
	name, shape, _ := strings.Cut(text, "=")
	first, rest, found := strings.Cut(shape, "/")
	if name = strings.TrimSpace(name); name == "" || !found {
		return "", Point{}, "", fmt.Errorf("%q is not %s", text, wanted)
	}
	p, err = parsePoint(first)
	return name, p, strings.TrimSpace(rest), err
}

func checkSize(what string, metres float64) error {
	if !(metres >= minSizeM && metres <= maxSizeM) {
		return fmt.Errorf("%s is %.0f m, which is not between %d m and %d km", what, metres, minSizeM, maxSizeM/1000)
	}
	return nil
}

// Crossing reports whether the straight way from a to b crosses the line in its
// direction, and after what share of the way. A way that ends on the line has
// crossed it, and one that starts there has not.
func (l Line) Crossing(a, b Point) (share float64, crossed bool) {
	north, east := l.Left.Offset(l.Right)
	place := func(p Point) (along, beyond float64) {
		n, e := l.Left.Offset(p)
		return (n*north + e*east) / (north*north + east*east), n*east - e*north
	}
	alongA, beyondA := place(a)
	alongB, beyondB := place(b)
	if !(beyondA < 0 && beyondB >= 0) {
		return 0, false
	}
	share = beyondA / (beyondA - beyondB)
	along := alongA + share*(alongB-alongA)
	return share, along >= 0 && along <= 1
}

// Crossing reports whether the straight way from a to b enters the circle, and
// after what share of the way. It may leave again before b.
func (c Circle) Crossing(a, b Point) (share float64, crossed bool) {
	north, east := c.Centre.Offset(a)
	northB, eastB := c.Centre.Offset(b)
	dn, de := northB-north, eastB-east
	// The smaller root of |a + share·(b-a)|² = radius².
	outside := north*north + east*east - c.RadiusM*c.RadiusM
	closing := -(north*dn + east*de)
	discriminant := closing*closing - (dn*dn+de*de)*outside
	if outside <= 0 || closing <= 0 || discriminant < 0 {
		return 0, false
	}
	share = outside / (closing + math.Sqrt(discriminant))
	// Asking b itself keeps rounding from losing an entry between two ways.
	return min(share, 1), share <= 1 || northB*northB+eastB*eastB <= c.RadiusM*c.RadiusM
}

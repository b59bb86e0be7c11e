package clocksync

import (
	"math"
	"sort"
)

const (
	// vernierS is how well the transponders must agree on the stations' offset.
	vernierS = 3 * tickS
	// maxWraps bounds the search, at a little over a day each way.
	maxWraps = 1000
	// minAgreeing is the fewest agreeing codes that can settle the wraps.
	minAgreeing = 6
)

// FindWraps returns about how many seconds must be added to other's coarse time
// to get the reference's, and whether the codes show the number of whole wraps
// in that. When they do not, it returns less than half a wrap.
//
// The codes can tell because each transponder runs at a rate of its own. Count
// one wrap too many, and a transponder that is 20 ppm fast puts the stations
// 2 ms further apart than one that is right. They agree only at the true count.
func FindWraps(reference, other Clock) (seconds float64, sure bool) {
	known, codes := byTransponder(spaced(reference.Codes)), spaced(other.Codes)
	if len(known) == 0 || len(codes) == 0 {
		return 0, false
	}
	coarse := reference.Reading(other.coarse(codes[0].T)) - codes[0].T
	part := partOfWrap(known, codes, coarse)
	coarse += part
	// Only counts at which the two sets of codes overlap can be tried.
	lowest := math.Floor((reference.Codes[0].T - codes[len(codes)-1].T - coarse) / WrapS)
	highest := math.Ceil((reference.Codes[len(reference.Codes)-1].T - codes[0].T - coarse) / WrapS)

	var best, second int
	for i := range int(min(highest-lowest, 2*maxWraps)) + 1 {
		shift := (lowest + float64(i)) * WrapS
		agreeing, tried := agreement(known, codes, coarse+shift)
		if 2*agreeing < tried {
			continue
		}
		second = max(second, min(best, agreeing))
		if agreeing > best {
			best, seconds = agreeing, shift
		}
	}
	if best < minAgreeing || best < 3*second {
		return part, false
	}
	return part + seconds, true
}

// partOfWrap returns roughly what the codes add to a lead, but for whole wraps:
// the mean of what each says, taken on the circle.
func partOfWrap(known map[string][]Code, codes []Code, lead float64) float64 {
	var x, y float64
	for _, code := range codes {
		if same := known[code.Transponder]; len(same) > 0 {
			i := sort.Search(len(same)-1, func(i int) bool { return same[i].T > code.T+lead })
			sin, cos := math.Sincos((code.phase() - lead - same[i].phase()) * 2 * math.Pi / WrapS)
			x, y = x+cos, y+sin
		}
	}
	return math.Atan2(y, x) * WrapS / (2 * math.Pi)
}

// agreement counts the codes that put the stations' offset where those of other
// transponders before and after them do, if the reference reads about lead more.
func agreement(known map[string][]Code, codes []Code, lead float64) (agreeing, tried int) {
	type opinion struct {
		Code
		lead float64
	}
	var a, b opinion
	for _, code := range codes {
		exact, ok := exactLead(known[code.Transponder], code, lead)
		if !ok || code.Transponder == b.Transponder {
			continue
		}
		c := opinion{code, exact}
		if a.Transponder != "" && c.T > a.T {
			tried++
			if math.Abs(a.lead+(c.lead-a.lead)*(b.T-a.T)/(c.T-a.T)-b.lead) < vernierS {
				agreeing++
			}
		}
		a, b = b, c
	}
	return agreeing, tried
}

// exactLead returns how much more the reference read when a code was heard,
// going by the two codes of the same transponder that it heard around then.
func exactLead(known []Code, code Code, roughLead float64) (float64, bool) {
	if len(known) < 2 {
		return 0, false
	}
	t := code.T + roughLead
	i := sort.Search(len(known)-2, func(i int) bool { return known[i+1].T > t })
	a, b := known[i], known[i+1]
	span := b.T - a.T
	rate := wrapped(b.phase()-a.phase()) / span
	t += wrapped(code.phase() - roughLead - a.phase())
	if math.Abs(rate) > maxRate || span > windowS || t < a.T-span || t > b.T+span {
		return 0, false
	}
	return roughLead + wrapped(code.phase()-roughLead-a.phase()-rate*(t-a.T)), true
}

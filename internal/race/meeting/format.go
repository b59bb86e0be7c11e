package meeting

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/race"
)

// Limits on a format.
const (
	maxGrid   = 100
	maxRounds = 30
	maxLegs   = 9
)

// The choices of a [Format]. The first of each kind is the default.
const (
	// Seeding fills heats from a ranking.
	Blocks = "blocks" // the best together
	Dealt  = "dealt"  // 1 to H, then 1 to H again
	Snake  = "snake"  // 1 to H, then H to 1

	// Qualifying ranks a class over its rounds.
	Points     = "points"   // by places in each round
	BestResult = "best_run" // by each entry's best laps and time
	Best3      = "best3"    // by each entry's fastest laps in a row, three unless the rules say otherwise

	// Scale turns a round's places into points.
	ZeroForFirst = "0-2-3"
	OneForFirst  = "1-2-3"

	// FinalSplit shares a class out among its finals.
	FromTop = "from_top" // full grids, and the rest in the lowest final
	Even    = "even"

	// LegsIn says which finals are run more than once.
	AllFinals = "all"
	AFinal    = "a_final"

	// LegTies parts equal totals, after the best single finish.
	BestLeg    = "best_leg" // by the laps and time of that finish
	SummedLegs = "summed"   // by the other finishes, then laps and time over the counted legs

	// BracketFinal says how a bracket ends.
	OneRace     = "one_race"
	ChaseTheAce = "chase_the_ace" // its last race is repeated until someone has won twice
	IronMan     = "iron_man"      // likewise, but an unbeaten top qualifier needs one win
)

// Format is how a class is run.
type Format struct {
	HeatSize   int    `json:"heat_size"`
	Seeding    string `json:"seeding"`
	Rounds     int    `json:"rounds"`
	Qualifying string `json:"qualifying"`
	// CountedRounds is how many rounds' points count. Zero means half of the
	// rounds that are complete, rounded up.
	CountedRounds int    `json:"counted_rounds"`
	Scale         string `json:"scale"`
	// FinalSize is a final's grid, bump-ups included. Zero means no finals.
	FinalSize  int    `json:"final_size"`
	FinalSplit string `json:"final_split"`
	BumpUps    int    `json:"bump_ups"`
	Legs       int    `json:"legs"`
	// CountedLegs is how many legs count. Zero means just over half.
	CountedLegs int    `json:"counted_legs"`
	LegsIn      string `json:"legs_in"`
	LegTies     string `json:"leg_ties"`
	// Bracket takes the place of the finals.
	Bracket      *Bracket `json:"bracket,omitempty"`
	BracketFinal string   `json:"bracket_final"`
	// Race holds the rules of the heats, and of the finals unless they have their own.
	Race      race.Rules  `json:"race"`
	FinalRace *race.Rules `json:"final_race,omitempty"`
	// FinalLengths are those of the A final, the B final and so on. Further finals have that of their rules.
	FinalLengths []Length `json:"final_lengths,omitempty"`
	// Channels are the video channels that pilots are given.
	Channels []string `json:"channels,omitempty"`
}

// Length takes the place of the duration and the laps in a race's rules. A zero leaves that one as it is.
type Length struct {
	DurationS float64 `json:"duration_s,omitzero"`
	Laps      int     `json:"laps,omitzero"`
}

// choice is a setting that takes one of a few words.
type choice struct {
	name    string
	value   *string
	allowed []string
}

func (f *Format) choices() []choice {
	return []choice{
		{"seeding", &f.Seeding, []string{Blocks, Dealt, Snake}},
		{"qualifying", &f.Qualifying, []string{Points, BestResult, Best3}},
		{"scale", &f.Scale, []string{ZeroForFirst, OneForFirst}},
		{"final_split", &f.FinalSplit, []string{FromTop, Even}},
		{"legs_in", &f.LegsIn, []string{AllFinals, AFinal}},
		{"leg_ties", &f.LegTies, []string{BestLeg, SummedLegs}},
		{"bracket_final", &f.BracketFinal, []string{OneRace, ChaseTheAce, IronMan}},
	}
}

func (c choice) check() error {
	if !slices.Contains(c.allowed, *c.value) {
		return fmt.Errorf("%s is %.40q, but must be one of %s", c.name, *c.value, strings.Join(c.allowed, ", "))
	}
	return nil
}

// Filled returns f with the defaults in place of what was left out, and with names on one line.
func (f Format) Filled() Format {
	for _, c := range f.choices() {
		*c.value = cmp.Or(*c.value, c.allowed[0])
	}
	f.Legs = cmp.Or(f.Legs, 1)
	f.Race.Name = text.OneLine(f.Race.Name)
	if f.FinalRace != nil {
		f.FinalRace = new(*f.FinalRace)
		f.FinalRace.Name = text.OneLine(f.FinalRace.Name)
	}
	if f.Bracket != nil {
		f.Bracket = new(*f.Bracket)
		f.Bracket.Name = text.OneLine(f.Bracket.Name)
	}
	return f
}

// Validate says why no class can be run by f.
func (f Format) Validate() error {
	f = f.Filled()
	for _, c := range f.choices() {
		if err := c.check(); err != nil {
			return err
		}
	}
	err := cmp.Or(
		within("the size of a heat (heat_size)", f.HeatSize, 1, maxGrid),
		within("the number of rounds", f.Rounds, 0, maxRounds),
		within("the number of rounds that count (counted_rounds)", f.CountedRounds, 0, f.Rounds),
		within("the size of a final (final_size)", f.FinalSize, 0, maxGrid),
		within("the number of bump-ups (bump_ups)", f.BumpUps, 0, max(0, f.FinalSize-1)),
		within("the number of legs", f.Legs, 1, maxLegs),
		within("the number of legs that count (counted_legs)", f.CountedLegs, 0, f.Legs),
		within("the number of finals with a length of their own", len(f.FinalLengths), 0, maxGrid),
		checkRules(f.Race), checkRules(f.finalRules()), f.checkChannels(),
	)
	for final := range f.FinalLengths {
		err = cmp.Or(err, checkRules(f.rulesOfFinal(final)))
	}
	switch {
	case err != nil:
		return err
	case f.Bracket != nil:
		return f.Bracket.validate()
	case f.Rounds == 0 && f.FinalSize == 0:
		return errors.New("a meeting needs rounds or finals")
	}
	return nil
}

func within(what string, n, least, most int) error {
	if n < least || n > most {
		return fmt.Errorf("%s is %d, but must be from %d to %d", what, n, least, most)
	}
	return nil
}

func checkRules(r race.Rules) error {
	if len(r.Entries) > 0 {
		return errors.New("the rules of a meeting's races cannot name entries: those come from the roster")
	}
	return r.Validate()
}

func (f Format) finalRules() race.Rules {
	if f.FinalRace != nil {
		return *f.FinalRace
	}
	return f.Race
}

// rulesOfFinal returns the rules of one final. The A final is number zero.
func (f Format) rulesOfFinal(final int) race.Rules {
	rules := f.finalRules()
	if final < len(f.FinalLengths) {
		length := f.FinalLengths[final]
		rules.DurationS, rules.Laps = cmp.Or(length.DurationS, rules.DurationS), cmp.Or(length.Laps, rules.Laps)
	}
	return rules
}

// heatRules returns the rules of a heat, which is ranked as qualifying is.
func (f Format) heatRules() race.Rules {
	rules := f.Race
	if f.Qualifying == Best3 {
		rules.Rank = race.ByBest3
	}
	return rules
}

func (f Format) hasFinals() bool { return f.FinalSize > 0 || f.Bracket != nil }

// Preset is a format to start from. None is any body's official one.
type Preset struct {
	ID          string `json:"id"`
	Name        string `json:"name"`
	Description string `json:"description"`
	Format      Format `json:"format"`
}

// Presets returns the presets, the default first. Their races are as usual, but
// for their kind and length.
func Presets(usual race.Rules) []Preset {
	rules := func(kind race.Kind, durationS float64, laps int) *race.Rules {
		r := usual
		r.Kind, r.DurationS, r.Laps = kind, durationS, laps
		return &r
	}
	heat, final := *rules(race.Qualifying, 300, 0), rules(race.Timed, 300, 0)
	heat.StaggerS = cmp.Or(heat.StaggerS, 2) // time to say a name
	droneHeat, droneRace := *rules(race.Qualifying, 120, 0), rules(race.Distance, 180, 3)
	droneHeat.StaggerS = 0
	presets := []Preset{
		{"club", "Club night", "Three rounds for points, then one final for everyone",
			Format{HeatSize: 10, Rounds: 3, FinalSize: 10, Race: heat, FinalRace: final}},
		{"bump_ups", "Bump-up finals", "The best run counts, and two move up from each final",
			Format{HeatSize: 10, Rounds: 3, Qualifying: BestResult, FinalSize: 10, BumpUps: 2, Race: heat, FinalRace: final}},
		{"three_legs", "Three-leg finals", "The best two of four rounds, then the best two of three legs",
			Format{HeatSize: 10, Rounds: 4, FinalSize: 10, Legs: 3, Race: heat, FinalRace: final}},
		{"drones", "Drones, double elimination", "The best three laps in a row, then a bracket for 16",
			Format{HeatSize: 4, Rounds: 4, Qualifying: Best3, FinalSize: 4, Bracket: &Brackets()[0], Race: droneHeat, FinalRace: droneRace}},
	}
	for i := range presets {
		presets[i].Format = presets[i].Format.Filled()
	}
	return presets
}

package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// Role is what a column holds. One that is not read has the empty role.
type Role string

// The roles. Names are joined from all their columns, and each column of transponders adds one.
const (
	FirstName Role = "first_name"
	Name      Role = "name"
	LastName  Role = "last_name"
	Callsign  Role = "callsign" // the name of a driver who has no other
	Spoken    Role = "spoken"   // how the announcer says the name
	Class     Role = "class"
	Number    Role = "transponder"
	Protocol  Role = "protocol"

	// plainNumbers is the heading of a column that is as likely to hold start numbers.
	plainNumbers Role = "number"
	// plainName is a heading that, beside one half of a name, means the other half.
	plainName Role = "plain_name"
	// classNumber is a heading that gives the class only where no column has its name.
	classNumber Role = "class_number"
)

var roles = []Role{FirstName, Name, LastName, Callsign, Spoken, Class, Number, Protocol}

// layout holds each column's role.
type layout []Role

func (l layout) has(role Role) bool { return slices.Contains(l, role) }

func (l layout) named() bool {
	return l.has(FirstName) || l.has(Name) || l.has(LastName) || l.has(Callsign)
}

// formulaGuard is the apostrophe by which an export keeps a spreadsheet from running a name as a formula.
var formulaGuard = onFirstUse(`((?:^|;)[ "]*)'([-=+@＝＋－＠])`)

// text joins a row's cells that have the roles, in the order of the roles.
func (l layout) text(r row, roles ...Role) string {
	var parts []string
	for _, role := range roles {
		for column, cell := range r.cells[:min(len(r.cells), len(l))] {
			if l[column] == role && cell != "" {
				parts = append(parts, formulaGuard().ReplaceAllString(cell, "$1$2"))
			}
		}
	}
	return strings.Join(parts, " ")
}

func (l layout) name(r row) string {
	return cmp.Or(l.text(r, FirstName, Name, LastName), l.text(r, Callsign))
}

// headings are matched in lower case, with all but their letters removed.
var headings = []struct {
	role    Role
	pattern func() *regexp.Regexp
}{
	{Number, heading(`(personal|spare|second|backup|loan|rc)?(transponders?|transpondeur|transpondedor|trasponder|tx|pt|chip|puce|` +
		`ilap|arcitimer|erlt|flarm|amb|mylaps|openstint|vostok)(id|no|nr|n|num|number|nummer|code|address)?|(n|no|nr|numero|numéro)(de)?transponde(r|ur|dor)|` +
		`(номер)?(транспондер|датчик|чип)а?|感[应應]器([编編]?[号號])?|(トランス)?ポンダー?(番号|no)?|트랜스폰더(번호)?`)},
	{plainNumbers, heading(`id|number|nummer|no|nr|address|code`)},
	{Protocol, heading(`protocol|protokoll|protocole|protocolo|protocollo`)},
	{Class, heading(`(race|racing|car)?(class|category)(name)?|section|klasse|klass|classe|clase|kategorie|cat[eé]gorie|categor[ií]a|` +
		`класс?|[组組][别別]|クラス|클래스`)},
	{classNumber, heading(`(class|category|section|klassen?)(id|no|nr|num|number|nummer|code)`)},
	{Name, heading(`(drivers?|pilots?|racer|competitor|full|fahrer|piloten)(name)?|pilote|pilot[oa]|coureur|förare|` +
		`фио|пилот|гонщик|участник|姓名|[车車选選]手名?|氏名|名前|이름|성명|선수명?`)},
	{plainName, heading(`name|naam|namn|navn|nom|nombre|nome|имя`)},
	{FirstName, heading(`(first|given|fore)name|first|vorname|prénom|prenom|voornaam|förnamn`)},
	{LastName, heading(`(last|family|sur|nach)name|last|achternaam|efternamn|apellidos?|cognome|фамилия`)},
	{Callsign, heading(`callsign|handle|nick(name)?`)},
	{Spoken, heading(`spoken(as|name)?|phonetic|pronunciation`)},
}

func heading(pattern string) func() *regexp.Regexp { return onFirstUse(`^(` + pattern + `)$`) }

// onFirstUse spares every other command the milliseconds that a long pattern takes to compile.
func onFirstUse(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

func headingWord(cell string) string {
	cell, _, _ = strings.Cut(strings.ToLower(cell), "(")
	return strings.Join(strings.FieldsFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) || r == 'º' }), "")
}

// headerLayout returns the roles that a row's cells would give as headings.
func headerLayout(header row) layout {
	l := make(layout, len(header.cells))
	for i, cell := range header.cells {
		word := headingWord(cell)
		for _, h := range headings {
			if h.pattern().MatchString(word) && (h.role == Number || h.role == plainNumbers || !l.has(h.role)) {
				l[i] = h.role
			}
		}
	}
	whole, meant := l.has(Name), Name
	if whole || l.has(FirstName) && l.has(LastName) {
		meant = ""
	}
	for i, role := range l {
		switch {
		case role == plainName:
			l[i] = meant
		case role == classNumber && l.has(Class):
			l[i] = ""
		case role == classNumber:
			l[i] = Class
		case whole && (role == FirstName || role == LastName):
			l[i] = ""
		}
	}
	return l
}

// headerWithin is how many rows of titles may stand above the header.
const headerWithin = 50

// findHeader returns the row that is most like a header, and a rank that is the
// higher the more it is. Without one, they are -1 and 0.
func findHeader(rows []row) (index, rank int) {
	rows = rows[:min(len(rows), headerWithin)]
	wide := slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) > 1 })
	index = -1
	for i, r := range rows {
		l, known := headerLayout(r), 0
		if l.named() && l.has(Number) {
			return i, 2 * maxColumns
		}
		for _, role := range l {
			if role != "" {
				known++
			}
		}
		// "Drivers" alone is a title, and "Driver 7" beside a number is a driver.
		if title := len(r.cells) == 1 && wide; known > rank && !title && !slices.ContainsFunc(r.cells, isNumber) {
			index, rank = i, known
		}
	}
	if !wide && index != 0 {
		return -1, 0
	}
	return index, rank
}

// contents counts what a column holds in the table's first rows.
type contents struct{ texts, numbers, long int }

func (c contents) numeric() bool { return c.numbers > c.texts }

// identifies reports whether the numbers cannot be start numbers.
func (c contents) identifies() bool { return c.numeric() && 3*c.long >= c.numbers }

func contentsOf(rows []row) (columns []contents) {
	for _, r := range rows[:min(len(rows), headerWithin)] {
		columns = append(columns, make([]contents, max(0, len(r.cells)-len(columns)))...)
		for i, cell := range r.cells {
			switch {
			case strings.Trim(cell, "0.,") == "":
			case !isNumber(cell):
				columns[i].texts++
			case isLongNumber(cell):
				columns[i].long++
				fallthrough
			default:
				columns[i].numbers++
			}
		}
	}
	return columns
}

func columnsWith(columns []contents, test func(contents) bool) (found []int) {
	for i, c := range columns {
		if test(c) {
			found = append(found, i)
		}
	}
	return found
}

// arrangement is where a table's drivers begin, and what its columns hold.
type arrangement struct {
	header row // empty if there is none
	first  int // among the rows
	layout layout
	// question is set if the layout is in doubt. It then has no column of transponders that is only a guess.
	question string
	// fallback is the layout that an import takes in spite of the question, since the first release did. It may be nil.
	fallback layout
}

const askForColumns = "cannot tell which columns to read"

func arrange(rows []row) arrangement {
	if i, _ := findHeader(rows); i >= 0 {
		return underHeader(rows, i)
	}
	return withoutHeader(rows)
}

func underHeader(rows []row, header int) arrangement {
	a := arrangement{header: rows[header], first: header + 1, layout: headerLayout(rows[header])}
	columns := contentsOf(rows[a.first:])
	numeric, identifying := columnsWith(columns, contents.numeric), columnsWith(columns, contents.identifies)
	if len(identifying) == 0 && a.layout.has(Protocol) && len(numeric) == 1 {
		identifying = numeric // a start number has no protocol
	}
	if len(identifying) == 1 && !a.layout.has(Number) && identifying[0] < len(a.layout) && a.layout[identifying[0]] == plainNumbers {
		a.layout[identifying[0]] = Number
	}
	var headedAsNumbers []int
	for i, role := range a.layout {
		if role == plainNumbers {
			headedAsNumbers = append(headedAsNumbers, i)
			a.layout[i] = ""
		}
	}
	if a.layout.named() && !a.layout.has(Number) && len(headedAsNumbers) == 1 && slices.Contains(identifying, headedAsNumbers[0]) {
		a.fallback = slices.Clone(a.layout)
		a.fallback[headedAsNumbers[0]] = Number
	}
	numeric = slices.DeleteFunc(slices.Concat(identifying, numeric), func(i int) bool { return i < len(a.layout) && a.layout[i] != "" })
	switch {
	case !a.layout.named():
		a.question = askForColumns
	case !a.layout.has(Number) && len(numeric) > 0:
		a.question = fmt.Sprintf("cannot tell whether column %d, %.40q, holds transponders or other numbers, such as start numbers",
			numeric[0]+1, a.header.cell(numeric[0]))
	}
	return a
}

// withoutHeader knows a table of just names and transponders, and the list of
// drivers that ZRound exports. The rows above the first with a number are titles.
func withoutHeader(rows []row) arrangement {
	top := rows[:min(len(rows), headerWithin)]
	a := arrangement{question: askForColumns}
	a.first = max(0, slices.IndexFunc(top, func(r row) bool { return filled(r) > 1 }))
	if numbered := slices.IndexFunc(top, func(r row) bool { return filled(r) > 1 && slices.ContainsFunc(r.cells, isNumber) }); numbered > a.first {
		a.header, a.first = rows[numbered-1], numbered // its headings are unknown
	}
	columns := contentsOf(rows[a.first:])
	texts := columnsWith(columns, func(c contents) bool { return c.texts > 0 && !c.numeric() })
	numeric, identifying := columnsWith(columns, contents.numeric), columnsWith(columns, contents.identifies)
	a.layout = make(layout, len(columns))
	if len(texts) == 0 {
		return a
	}
	zround := layout{1: FirstName, 2: LastName, 4: Number, 9: ""}
	switch pair := len(texts) == 1 && len(numeric) == 1 && a.header.cells == nil; {
	case len(columns) == len(zround) && len(texts) >= 2 && texts[0] == 1 && texts[1] == 2 && slices.Index(identifying, 4) == 0 && !columns[5].numeric():
		a.layout, a.question = zround, ""
	case pair && len(identifying) == 1:
		a.layout[texts[0]], a.layout[numeric[0]], a.question = Name, Number, ""
	case pair:
		a.layout[texts[0]] = Name
		a.question = fmt.Sprintf("cannot tell whether column %d holds transponders or start numbers", numeric[0]+1)
	default:
		a.layout[texts[0]] = Name
	}
	return a
}

func filled(r row) (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

package charset

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// language gives the surprise at a letter that is not ASCII, in bits: the
// negative logarithm of its rough share of the letters in that language's names.
type language func(letter rune) float64

const (
	asciiBits   = 4.5
	foreignBits = 14 // a letter that the language lacks
	signBits    = 16
	brokenBits  = 40 // a control character, or bytes that the encoding does not have
	// oddBits is added for two neighbours that names seldom have.
	oddBits = 9
)

// textBits lets each word be of another language, as in an international entry list.
func textBits(text string, languages []language) (sum float64) {
	for word := range strings.SplitSeq(text, "\n") {
		least := math.Inf(1)
		for _, l := range languages {
			least = min(least, wordBits(word, l))
		}
		sum += least
	}
	return sum
}

func wordBits(word string, l language) (sum float64) {
	before := ' '
	for _, r := range word {
		switch {
		case r < utf8.RuneSelf:
			sum += asciiBits
		case r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Co):
			sum += brokenBits
		case strings.ContainsRune("\u00a0\u3000’´“”„«»–°º№・·", r):
			sum += signBits / 2
		case !isLetter(r):
			sum += signBits
		default:
			sum += l(unicode.ToLower(r))
		}
		sum += pairBits(before, r)
		before = r
	}
	return sum
}

func isLetter(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) }

// pairBits is the further surprise at one character after another.
func pairBits(before, r rune) float64 {
	latin := func(r rune) bool { return unicode.Is(unicode.Latin, r) }
	switch {
	case !isLetter(r):
		return 0
	case !isLetter(before) && unicode.IsMark(r):
		return oddBits
	case !isLetter(before) && unicode.IsLower(r):
		return oddBits / 3 // most names begin with a capital
	case !isLetter(before):
		return 0
	case latin(before) != latin(r), unicode.IsLower(before) && unicode.IsUpper(r), strings.ContainsRune("ςךםןףץة", before):
		return oddBits // two scripts, a capital within a word, or a letter after one that only ends words
	case latin(r) && notASCII(r) && notASCII(before):
		return oddBits / 3
	case unicode.IsUpper(before) && unicode.IsUpper(r):
		return 1
	}
	return 0
}

// accents makes a language of the Latin script from the letters that it adds to ASCII.
func accents(alphabets ...string) (languages []language) {
	for _, letters := range alphabets {
		languages = append(languages, func(r rune) float64 {
			if strings.ContainsRune(letters, r) {
				return 3 + math.Log2(float64(utf8.RuneCountInString(letters)))
			}
			return foreignBits
		})
	}
	return languages
}

// alphabet makes a language from its letters, the most common first.
func alphabet(letters string) []language {
	ranked := []rune(letters)
	return []language{func(r rune) float64 {
		if rank := slices.Index(ranked, r); rank >= 0 {
			return 3.2 + 4.4*float64(rank)/float64(len(ranked))
		}
		return foreignBits
	}}
}

// syllables makes a language with thousands of characters. Its national standard
// sets the everyday ones apart, in the codes from first to last.
// The fewer those are, the likelier is each.
func syllables(inNames string, standard encoding.Encoding, first, last string, everyday float64) language {
	return func(r rune) float64 {
		if strings.ContainsRune(inNames, r) {
			return 7.5
		}
		if code, err := standard.NewEncoder().String(string(r)); err == nil && len(code) == 2 && code >= first && code <= last {
			return 0.7 + math.Log2(everyday)
		}
		return 19
	}
}

var (
	western  = accents("äöüßé", "éèêëàâçîïôû", "áéíóúñü", "ãõáéíóúâêôç", "àèéìòù", "åäöé", "æøåé", "áéíóúðþæö")
	central  = accents("áčďéěíňóřšťúůýž", "áäčďéíľĺňóôšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ", "äöüß")
	baltic   = accents("ąčęėįšųūž", "āčēģīķļņšūž", "äöüõšž")
	turkish  = accents("çğıiöşü")
	cyrillic = alphabet("аоеинрвслктмйдгпуяичбьызшхжюіцфёщэєїъјљњћђџў")
	greek    = alphabet("αοςνιτρκηλεμπσυάίγόδέήωώύχθβφζξψϊ")
	hebrew   = alphabet("יולרהאמבנשדתןעחקסכגפםזטצךףץ")
	arabic   = alphabet("المديبرحنعسوهةفكقجصخزأشطتىإثضغذظآءئؤپچژگک")
	thai     = alphabet("านร\u0e31\u0e34มกสวงยเอชทดพล\u0e4c\u0e35\u0e38\u0e48\u0e49ตบจปะศคแธ\u0e39ไโหภณขำญษ\u0e37ถฐ\u0e47ใ\u0e36ผฟซฉ")

	simplified = syllables("王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘于蒋蔡余杜叶程苏魏吕丁任沈姚卢"+
		"伟芳娜敏静丽强磊军洋勇艳杰娟涛明超秀霞平刚华文建国志红玉海小晓宇浩俊峰鹏飞龙东子天一大三姓名车手组别号队赛色蓝",
		simplifiedchinese.GBK, "\xb0\xa1", "\xd7\xf9", 3755)
	traditional = syllables("陳林黃張李王吳劉蔡楊許鄭謝郭洪曾邱廖賴周徐蘇葉莊呂江何蕭羅高志明俊傑建宏家豪文雄偉淑芬美玲雅婷怡君宇承冠廷國華小大"+
		"姓名車手組別號隊賽色紅藍", traditionalchinese.Big5, "\xa4\x40", "\xc6\x7e", 5401)
	hangul = syllables("김이박최정강조윤장임한오서신권황안송전홍유고문양손배백허남심노하곽성차주우구민준지현수영진호은희재훈동경상철미연혜승태용석원"+
		"기길선아예도시름스트리드", korean.EUCKR, "\xb0\xa1", "\xc8\xfe", 2350)
	kanji = syllables("佐藤鈴木高橋田中伊渡辺山本村小林加吉松井上清水森池川野原石大太郎一二子健翔美和雄夫幸正明直也名前氏選手赤青",
		japanese.ShiftJIS, "\x88\x9f", "\x98\x72", 2965)
)

func kanaAndKanji(r rune) float64 {
	switch {
	case r >= 'ぁ' && r <= 'ー':
		return 7
	case r >= 'ｦ' && r <= 'ﾟ': // half as wide, and one byte long
		return 8
	}
	return kanji(r)
}

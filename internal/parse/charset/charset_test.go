package charset

import (
	"io"
	"slices"
	"strings"
	"testing"
)

// lists holds what clubs call their cars, and common family names, in each encoding.
var lists = map[string][]string{
	Western:        {"Grüner Flitzer,Weißer Blitz,Müller,Schäfer", "Étoile,Flèche,François,Noël", "Søren,Blå bil,Kjær", "Camión,Muñoz,João,García"},
	"windows-1250": {"Červená bugina,Dvořák,Šťastný,Němec", "Żółty,Wiśniewski,Dąbrowski,Michał"},
	"windows-1257": {"Bērziņš,Kalniņš,Jānis,Žukauskienė"},
	"windows-1254": {"Kırmızı,Yılmaz,Şahin,Doğan"},
	"windows-1251": {"Красный багги,Синий грузовик,Иванов,Пётр", "Червоний,Шевченко,Ігор,Мельник", "КРАСНЫЙ БАГГИ,СИНИЙ ГРУЗОВИК,ИВАНОВ"},
	"koi8-r":       {"Красный багги,Синий грузовик,Иванов"},
	"ibm866":       {"Красный багги,Синий грузовик,Иванов"},
	"windows-1253": {"Κόκκινο,Μπλε φορτηγό,Γιώργος,Παπαδόπουλος"},
	"windows-1255": {"באגי אדום,משאית כחולה,כהן,לוי"},
	"windows-1256": {"سيارة حمراء,شاحنة زرقاء,محمد"},
	"windows-874":  {"รถสีแดง,รถบรรทุกสีน้ำเงิน,สมชาย"},
	"gbk":          {"红色越野车,蓝色卡车", "张伟,王芳,欧阳,闪电"},
	"big5":         {"紅色越野車,藍色卡車", "陳志明,林淑芬,歐陽"},
	"shift_jis":    {"赤いバギー,青いトラック", "佐藤 太郎,鈴木,斎藤,長谷川"},
	"euc-jp":       {"赤いバギー,青いトラック"},
	"euc-kr":       {"빨간 버기,파란 트럭", "김민준,이서연,번개"},
	"macintosh":    {"Grüner Flitzer,Müller,Schäfer,Jörg"},
	"ibm850":       {"Grüner Flitzer,Müller,Schäfer,Jörg"},
}

func encode(t *testing.T, name, text string) []byte {
	t.Helper()
	file, err := charsets[slices.IndexFunc(charsets, func(c charset) bool { return c.name == name })].encoding.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(name, text, err)
	}
	return file
}

func decode(file []byte, name string) string {
	r, _ := Decode(file, name)
	text, _ := io.ReadAll(r)
	return string(text)
}

func TestAFewNamesTellTheEncoding(t *testing.T) {
	for name, texts := range lists {
		for _, text := range texts {
			file := encode(t, name, text)
			if best := Guess(file)[0]; decode(file, best.Name) != text {
				t.Errorf("%s in %s is taken for %s: %s", text, name, best.Name, best.Sample)
			}
		}
	}
}

func TestAWrongGuessIsNeverSure(t *testing.T) {
	for name, texts := range lists {
		for text := range strings.SplitSeq(strings.Join(texts, ","), ",") {
			file := encode(t, name, text)
			if readings := Guess(file); decode(file, readings[0].Name) != text && !slices.ContainsFunc(readings[1:], func(r Reading) bool { return r.Likely }) {
				t.Errorf("%s in %s is surely %s: %s", text, name, readings[0].Name, readings[0].Sample)
			}
		}
	}
}

func TestReadingsThatAgreeAreNoDoubt(t *testing.T) {
	if readings := Guess(encode(t, Western, "Müller;Schäfer")); slices.ContainsFunc(readings[1:], func(r Reading) bool { return r.Likely }) {
		t.Errorf("got %+v", readings)
	}
}

package devicedb

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

const (
	headingRow = "#DEVICE_TYPE,DEVICE_ID,AIRCRAFT_MODEL,REGISTRATION,CN,TRACKED,IDENTIFIED\n"
	rows       = "'F','0123BC','Bob's \"LS-4\", neo','X-0123','23','Y','Y'\n'I','AB0001','','','','N','Y'\n'O','AB0002','','','','Y','N'\n"
)

func TestForms(t *testing.T) {
	want := map[string]device{
		"0123BC": {model: `Bob's "LS-4", neo`, registration: "X-0123", competitionNumber: "23"}, "AB0001": {noTrack: true}, "AB0002": {noIdentity: true},
	}
	for name, content := range map[string]string{
		"the download":   headingRow + rows,
		"no headings":    rows + "\n# a comment",
		"an eighth cell": strings.ReplaceAll(headingRow, "\n", ",AIRCRAFT_TYPE\n") + strings.ReplaceAll(rows, "\n", ",'1'\n"),
		"two joined":     headingRow + rows + headingRow + "'F','AB0001','','','','Y','Y'\n",
		"a spreadsheet": "Our club;;\n\nTracked;Identified;Device ID;CN;Registration;Aircraft model\n" +
			"y;yes;0123bc;23;X-0123;\"Bob's \"\"LS-4\"\", neo\"\n;;;;;\n'N';'Y';'AB0001';;;\nY\tN\tAB0002\t\t\t\n",
		"JSON": `{"devices":[{"device_id":"0123BC","aircraft_model":"Bob's \"LS-4\",\n neo","registration":"X-0123\u001b","cn":"23","tracked":"Y","identified":"Y"},
			{"device_id":"AB0001","tracked":"N","identified":"Y"},{"device_id":"AB0002","tracked":"Y","identified":"N","aircraft_type":1}]}`,
	} {
		if db, err := parse(content); err != nil || !reflect.DeepEqual(db.devices, want) {
			t.Errorf("%s: got %+v, %v", name, db, err)
		}
	}
}

func TestWhatCouldHideAWishIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		headingRow:                                        "no device",
		headingRow + rows[:len(rows)-5]:                   "line 4: it has 6 columns",
		rows + "'F','1.23E+45','','','','N','N'":          "line 4: DEVICE_ID",
		"'F','AB0001','','','','','Y'":                    "TRACKED is \"\"",
		"DEVICE_ID,REGISTRATION\nAB0001,X-1":              "no column TRACKED",
		`{"devices":[{"device_id":"AB0001"}]}`:            "device 1: TRACKED",
		`{"devices":[`:                                    "JSON",
		"00a1b2\n" + strings.Repeat("20", 86):             "FlarmNet",
		"=@ynm!wfstjpo":                                   "FlarmNet",
		headingRow + strings.Repeat(",", maxLineLen) + "": "line 2 has more than",
	} {
		if _, err := parse(content + "\n"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.60q: got %v; want %q", content, err, want)
		}
	}
}

func TestAnAliasLastsAsLongAsTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ddb.csv")
	if err := os.WriteFile(path, []byte("\xef\xbb\xbf"+strings.ReplaceAll(headingRow+rows, "\n", "\r\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	alias := func(saved int64) string {
		if err := os.Chtimes(path, time.Time{}, time.Unix(saved, 0)); err != nil {
			t.Fatal(err)
		}
		db, err := Open(path)
		if err != nil || db.Device("0123BC").Alias != "" || db.Device("0123BC").Registration != "X-0123" || !db.Device("AB0001").NoTrack {
			t.Fatal(db, err)
		}
		return db.Device("AB0002").Alias
	}
	if first := alias(1e9); !hexAddress.MatchString(first) || first == "AB0002" || alias(1e9) != first || alias(2e9) == first {
		t.Errorf("the aliases are %s, %s and %s", first, alias(1e9), alias(2e9))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(headingRow + rows)
	f.Add(`{"devices":[{"device_id":"AB0001","tracked":"N","identified":"N"}]}`)
	f.Fuzz(func(t *testing.T, content string) {
		db, err := parse(content)
		if err != nil {
			return
		}
		for address := range db.devices {
			if d := db.Device(address); len(address) != 6 || d.Alias == address || strings.ContainsAny(d.Registration+d.Model, "\n\x1b") {
				t.Errorf("%q gives %+v", address, d)
			}
		}
	})
}

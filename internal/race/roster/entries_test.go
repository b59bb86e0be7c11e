package roster

import (
	"fmt"
	"strings"
	"testing"
)

func TestADriversCarsInTwoClassesStayApart(t *testing.T) {
	list, err := ReadEntries(strings.NewReader("Name;Klasse;Transponder\n" +
		"Driver 1;Buggy;11\nDriver 1;Truck;12\nDriver 2;Buggy;\nName;Klasse;Transponder\ndriver 1;BUGGY;13\nDriver 3;;14\nTotal;;\n"))
	const want = "[{Driver 1 Buggy [11 13]} {Driver 1 Truck [12]} {Driver 2 Buggy []} {Driver 3  [14]}]"
	if got := fmt.Sprint(list.Entries); err != nil || got != want {
		t.Errorf("read %s, %v", got, err)
	}
	if len(list.Warnings) != 3 {
		t.Errorf("the joined row, the missing class and the total each need a warning: %q", list.Warnings)
	}
}

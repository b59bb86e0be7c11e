package roster

import (
	"strings"
	"testing"
)

func TestALongSpokenNameDoesNotStopAnImport(t *testing.T) {
	read, err := Read(strings.NewReader("Name,Transponder,Pronunciation\nRed,11," + strings.Repeat("r", maxName+1) + "\nBlue,12,Bloo"))
	if err != nil {
		t.Fatal(err)
	}
	if len(read.Drivers) != 2 || read.Rows[0].Spoken != "" || read.Rows[1].Spoken != "Bloo" || len(read.Warnings) != 1 {
		t.Errorf("the roster is %+v", read)
	}
}

package lapwing_test

import (
	"math"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func readDoc(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// simulateGate returns the gate's operating point and gains, with some parts changed by ngspice's "alter".
func simulateGate(t *testing.T, changes ...string) map[string]float64 {
	t.Helper()
	script := ".control\n"
	for _, change := range changes {
		script += "alter " + change + "\n"
	}
	script += `op
let supply_ma = -1000 * i(vbias)
print supply_ma vcc c1 e2 b1
ac dec 200 10k 10meg
let mv_per_ua = mag(v(coax)) / 1000
meas ac gain_40k find mv_per_ua at=40k
meas ac gain_430k find mv_per_ua at=430k
meas ac gain_460k find mv_per_ua at=460.8k
meas ac gain_475k find mv_per_ua at=475k
quit
.endc
.end
`
	ngspice := exec.Command(testenv.Program(t, "ngspice"), "-b", "-n")
	ngspice.Stdin = strings.NewReader(strings.TrimSuffix(readDoc(t, "files/gate.cir"), ".end\n") + script)
	out, err := ngspice.CombinedOutput()
	results := map[string]float64{}
	for _, match := range regexp.MustCompile(`(?m)^(\w+) += +(\S+)\s*$`).FindAllStringSubmatch(string(out), -1) {
		results[match[1]], _ = strconv.ParseFloat(match[2], 64)
	}
	if err != nil || results["gain_460k"] == 0 {
		t.Fatalf("%v: %s", err, out)
	}
	return results
}

func TestTheGatesOperatingPointAndGain(t *testing.T) {
	got := simulateGate(t)
	for name, want := range map[string]float64{
		"supply_ma": 10, "vcc": 4.46, "c1": 1.67, "e2": 0.94, "b1": 0.64, "gain_430k": 17.6, "gain_460k": 17.6, "gain_475k": 17.6,
	} {
		if math.Abs(got[name]/want-1) > 0.03 {
			t.Errorf("%s is %.3g, and the manual says %g", name, got[name], want)
		}
	}
	if lossDB := 20 * math.Log10(got["gain_460k"]/got["gain_40k"]); math.Abs(lossDB-43) > 1 {
		t.Errorf("40 kHz is %.1f dB down, and the manual says 43", lossDB)
	}
}

func TestTheGatesGainUnderChanges(t *testing.T) {
	usual := simulateGate(t)["gain_460k"]
	for change, wantDB := range map[string]float64{"ilight dc=4m": 0, "r4=330": -10, "lchoke=2.2u": -11, "lchoke=100u": 4} {
		gotDB := 20 * math.Log10(simulateGate(t, change)["gain_460k"]/usual)
		if math.Abs(gotDB-wantDB) > 0.7 {
			t.Errorf("%s changes the gain by %.1f dB, and the manual says %g", change, gotDB, wantDB)
		}
	}
}

func TestTheGatesSchematicAndPartsAgreeWithItsNetlist(t *testing.T) {
	schematic, manual := readDoc(t, "images/gate.svg"), readDoc(t, "gate.md")
	units := map[byte]string{'R': "Ω", 'C': "F", 'L': "H"}
	parts := regexp.MustCompile(`(?m)^([RCL]\d) \w+ \w+ ([\d.]+)(\w?)$`).FindAllStringSubmatch(readDoc(t, "files/gate.cir"), -1)
	if len(parts) != 8 {
		t.Fatalf("the netlist has %d resistors, capacitors and coils", len(parts))
	}
	for _, part := range parts {
		name := part[1]
		value := part[2] + " " + strings.Replace(part[3], "u", "µ", 1) + units[name[0]]
		if !strings.Contains(schematic, ">"+name+" "+value+"<") || !strings.Contains(manual, "| "+name+" | "+value) {
			t.Errorf("the schematic or the list of parts lacks %s, %s", name, value)
		}
	}
}

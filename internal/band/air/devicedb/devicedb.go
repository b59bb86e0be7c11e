// Package devicedb reads the Open Glider Network's device database, in which owners
// give their aircraft's registration and say whether they may be tracked and identified.
//
// It follows the downloads of https://ddb.glidernet.org, which are CSV with single
// quotes, or JSON:
//
//	#DEVICE_TYPE,DEVICE_ID,AIRCRAFT_MODEL,REGISTRATION,CN,TRACKED,IDENTIFIED
//	'F','0123BC','LS-4','X-0123','23','Y','Y'
//
// A row that cannot be read might hold a wish for privacy, so it is an error.
package devicedb

import (
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

const (
	// maxBytes leaves room for some 150,000 devices as JSON.
	maxBytes = 32 << 20
	// maxNameLen is the most characters that are kept of a registration or a model.
	maxNameLen = 32
)

// Database holds the devices by address.
type Database struct {
	devices map[string]device
	// secret makes the aliases, so that they cannot be worked back to addresses.
	secret []byte
}

type device struct {
	model, registration, competitionNumber string
	noTrack, noIdentity                    bool
}

// row is one device as it is written.
type row struct {
	ID           string `json:"device_id"`
	Model        string `json:"aircraft_model"`
	Registration string `json:"registration"`
	CN           string `json:"cn"`
	Tracked      string `json:"tracked"`
	Identified   string `json:"identified"`
}

// Open reads a file. Aliases stay the same for as long as that is not changed.
func Open(path string) (*Database, error) {
	doc, err := text.ReadFile(path, maxBytes)
	if errors.Is(err, text.ErrBinary) {
		return nil, fmt.Errorf("%w. If it is FlarmNet's, %s", err, flarmNetAdvice)
	} else if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	db, err := parse(doc.Text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// Anybody can download the same text, but not at the same nanosecond.
	secret := sha256.Sum256(fmt.Appendf(nil, "%d %s", info.ModTime().UnixNano(), doc.Text))
	db.secret = secret[:]
	return db, nil
}

const flarmNetAdvice = "that does not say who wants privacy: use the OGN's from ddb.glidernet.org/download"

// flarmNet matches the beginning of FlarmNet's plain file, and of LX's form of it.
var flarmNet = regexp.MustCompile(`^([0-9a-fA-F]{6}\n[0-9a-fA-F]{172}|=@ynm)`)

func parse(content string) (*Database, error) {
	db, read := &Database{devices: map[string]device{}}, readCSV
	switch content := strings.TrimSpace(content); {
	case flarmNet.MatchString(content):
		return nil, errors.New("this is FlarmNet's database, and " + flarmNetAdvice)
	case strings.HasPrefix(content, "{"):
		read = readJSON
	}
	if err := read(content, db.add); err != nil {
		return nil, err
	}
	if len(db.devices) == 0 {
		return nil, errors.New("there is no device in it: expected the OGN's device database, from ddb.glidernet.org/download")
	}
	return db, nil
}

var hexAddress = regexp.MustCompile(`^[0-9A-F]{6}$`)

// add takes a row. If an address comes twice, a wish in either row counts.
func (db *Database) add(r row) error {
	address := strings.ToUpper(strings.TrimSpace(r.ID))
	if !hexAddress.MatchString(address) {
		return fmt.Errorf("DEVICE_ID is %.20q, but must be six hex digits. A spreadsheet may have changed it: use the file as it was downloaded", r.ID)
	}
	d, earlier := device{model: shortened(r.Model), registration: shortened(r.Registration), competitionNumber: shortened(r.CN)}, db.devices[address]
	var err error
	if d.noTrack, err = isNo("TRACKED", r.Tracked); err != nil {
		return err
	}
	if d.noIdentity, err = isNo("IDENTIFIED", r.Identified); err != nil {
		return err
	}
	d.noTrack, d.noIdentity = d.noTrack || earlier.noTrack, d.noIdentity || earlier.noIdentity
	db.devices[address] = d
	return nil
}

func isNo(column, value string) (bool, error) {
	switch strings.ToUpper(strings.TrimSpace(value)) {
	case "Y", "YES":
		return false, nil
	case "N", "NO":
		return true, nil
	}
	return false, fmt.Errorf("%s is %.20q, but must be Y or N", column, value)
}

// shortened returns a name on one line, and no longer than maxNameLen.
func shortened(name string) string {
	return strings.TrimSpace(fmt.Sprintf("%.*s", maxNameLen, text.OneLine(name)))
}

// Device returns what is registered for an address in upper case. One that is not listed has no wishes.
func (db *Database) Device(address string) traffic.Device {
	d := db.devices[address]
	found := traffic.Device{Registration: d.registration, CompetitionNumber: d.competitionNumber, Model: d.model, NoTrack: d.noTrack}
	if d.noIdentity {
		found.Alias = db.alias(address)
	}
	return found
}

// alias returns an address that is no listed device's.
func (db *Database) alias(address string) string {
	mac := hmac.New(sha256.New, db.secret)
	for {
		mac.Write([]byte(address))
		alias := fmt.Sprintf("%X", mac.Sum(nil)[:3])
		if _, listed := db.devices[alias]; !listed {
			return alias
		}
	}
}

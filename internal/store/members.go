package store

import (
	"database/sql"
	"errors"

	"github.com/lapwing-timing/lapwing/internal/race/club"
)

// finishFormat3 stores the links that format 2 guessed at every reading.
func finishFormat3(tx *batchTx) error { return errors.Join(linkRaces(tx), addFirstMembers(tx)) }

// addFirstMembers makes a member of each name on the roster and in the meetings.
func addFirstMembers(tx *batchTx) error {
	var old club.Change
	err := errors.Join(
		collect(tx, &old.Namings, scanNaming, selectNamings),
		collect(tx, &old.Meetings, scanDocument, `SELECT id, document FROM meetings ORDER BY id`))
	if err != nil {
		return err
	}
	for _, row := range RowsOf(club.FirstMembers(old.Namings, old.Meetings)) {
		if err := row(tx); err != nil {
			return err
		}
	}
	return nil
}

const selectNamings = `SELECT id, from_race, since_us, transponder, name, member, class, format = 1 FROM names ORDER BY id`

func scanNaming(rows *sql.Rows, n *club.Naming) error {
	var since sql.NullInt64
	err := rows.Scan(&n.ID, &n.FromRace, &since, &n.Transponder, &n.Name, &n.Member, &n.Class, &n.Format1)
	n.Since = fromColumn(since)
	return err
}

func scanLayout(rows *sql.Rows, l *club.Layout) error {
	var sinceUS int64
	err := rows.Scan(&l.ID, &l.Name, &sinceUS)
	l.Since = fromMicros(sinceUS)
	return err
}

func scanStrike(rows *sql.Rows, s *club.Strike) error { return rows.Scan(&s.Ref, &s.Struck) }

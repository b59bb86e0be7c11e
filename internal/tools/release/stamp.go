package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// stamp says what a release is built from.
type stamp struct {
	// version is that of the commit's tag, such as 1.2.0 for v1.2.0. Any other commit
	// follows the last tag with its time, so that Debian takes a later one for an upgrade.
	version string
	commit  string
	// time is the commit's. Every packed file has it, so a commit always gives the same bytes.
	time time.Time
}

func readStamp(clone string) (s stamp, err error) {
	git := func(args ...string) string {
		out, failure := output(nil, "git", append([]string{"-C", clone}, args...)...)
		err = cmp.Or(err, failure)
		return out
	}
	head := git("log", "-1", "--no-show-signature", "--format=%H %ct")
	described := git("describe", "--tags", "--match=v[0-9]*", "--abbrev=0", "--always")
	tagsHere := git("tag", "--points-at=HEAD", "--list", described)
	changes := git("status", "--porcelain")
	if err != nil {
		return s, err
	}
	var seconds int64
	if _, err := fmt.Sscan(head, &s.commit, &seconds); err != nil {
		return s, fmt.Errorf("git describes the commit as %q: %w", head, err)
	}
	s.time, s.version = time.Unix(seconds, 0).UTC(), "0.0.0"
	if tag, ok := strings.CutPrefix(described, "v"); ok {
		s.version = tag
	}
	if tagsHere == "" || changes != "" {
		s.version += fmt.Sprintf("+git%s.%.7s", s.time.Format("20060102150405"), s.commit)
	}
	if changes != "" {
		s.version += ".dirty"
	}
	return s, nil
}

package web

import (
	"net/http"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

func TestADriverOfTheFirstReleaseCanBeDeleted(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	stored := []roster.Driver{{Transponder: "0923BCFEE9B7", Name: "Zoom"}, {Transponder: "1234567890AB", Name: "Typo"}}
	_, err := control.NameDrivers(stored...).Commit(t.Context(), r.Control)
	r.check(err)
	for _, d := range stored {
		r.must(http.StatusNoContent, "DELETE drivers/"+d.Transponder, "")
	}
	r.must(http.StatusOK, "GET drivers", "", `"drivers":[]`)
}

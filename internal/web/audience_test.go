package web

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"
)

// clubNight makes a meeting of two classes, and runs its first race: Buggy's, which the second car wins.
func (r *rig) clubNight() {
	body, err := json.Marshal(object{"name": "<b>Club night", "rounds": 1, "race": object{"kind": "laps", "laps": 2, "countdown_s": 0, "min_lap_s": 0.1},
		"roster": "Name,Class,Transponder\nRed/100%,Buggy,11\n" + markup + ",Buggy,12\nGrün,Truck,21\nRed/100%,Truck,22\n"})
	r.check(err)
	r.must(http.StatusOK, "POST meetings", string(body))
	r.must(http.StatusOK, "POST meetings/1/next", "")
	r.must(http.StatusNoContent, "POST races/current/start", "")
	r.cross("finish", "12", 0.21, 0.42)
	r.cross("finish", "11", 0.22, 0.45)
	r.await("the race to finish", func() bool {
		return r.Now().Sub(r.Races()[0].Start) > 450*time.Millisecond && strings.Contains(r.must(http.StatusOK, "GET meetings/1", ""), `"state":"finished"`)
	})
}

func TestAMeetingDownloadsWithItsTextAsText(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.clubNight()
	results := r.must(http.StatusOK, "GET meetings/current/results.csv", "", "\uFEFFmeeting,class",
		"Buggy,overall,Overall,true,1,'"+markup+",10002,", "Buggy,qualifying,Qualifying,false,2,Red/100%,10001,2,", "Truck,qualifying,Qualifying,true,1,Grün,",
		",false,1,'"+markup+",10002,,2,0.42,0.21,1,12,")
	if rows, err := csv.NewReader(strings.NewReader(results)).ReadAll(); err != nil || len(rows) != 1+4+4+2+2 {
		t.Errorf("the table has %d rows, %v", len(rows), err)
	}
	r.must(http.StatusOK, "GET meetings/1/laps.csv", "", ",10002,12,'"+markup+",2,0.42,0.21,", ",10001,11,Red/100%,2,0.45,0.23,")
	page := r.must(http.StatusOK, "GET meetings/1/results.html", "", "<h1>&lt;b&gt;Club night</h1>", "Provisional results", "=&lt;img src=x&gt;",
		`<a href="#race-1">2/0.420</a>`, `id="race-1"`, "<i>2</i>0.230")
	for _, outside := range []string{"<img", "<script", "<link", "url(", "http:", "https:", r.Token()} {
		if strings.Contains(page, outside) {
			t.Errorf("the page holds %s", outside)
		}
	}
	r.must(http.StatusNotFound, "GET meetings/2/results.html", "")
}

func TestSpectatorsAreGivenAnAddressThatAPhoneCanReach(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "GET spectators", "", `{"addresses":[]}`) // it listens on loopback
	for _, c := range []struct {
		host, reached string
		want          []string
	}{
		{"localhost:8420", "127.0.0.1", nil},
		{"timing.example:8420", "192.168.1.20", []string{"http://192.168.1.20:8420/"}},
		{"timing.example", "127.0.0.1", []string{"http://timing.example/"}},
	} {
		ctx := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.ParseIP(c.reached), Port: 8420})
		if got := r.server.spectatorURLs(httptest.NewRequestWithContext(ctx, "GET", "http://"+c.host+"/?token="+r.Token(), nil)); !slices.Equal(got, c.want) {
			t.Errorf("%s at %s gives %q", c.host, c.reached, got)
		}
	}
}

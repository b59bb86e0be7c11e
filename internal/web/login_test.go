package web

import (
	"net/http"
	"strings"
	"testing"
)

func TestThePasswordGivesTheTokenUntilGuessesRunOut(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	login := func(guess string, want int) reply {
		t.Helper()
		request := r.request("POST login", `{"password": "`+guess+`"}`)
		request.Header.Del("Authorization")
		got := r.send(request)
		if got.status != want || strings.Contains(got.body, r.Token()) != (want == http.StatusOK) {
			t.Fatalf("%q answers %d, not %d: %s", guess, got.status, want, got.body)
		}
		return got
	}
	login("", http.StatusForbidden)
	r.must(http.StatusBadRequest, "PUT password", `{"password": "short"}`, "at least 8")
	r.must(http.StatusNoContent, "PUT password", `{"password": "a long way round"}`)
	r.must(http.StatusOK, "GET station", "", `"has_password":true`)
	login("a long way round", http.StatusOK)
	for range 5 {
		login("the short cut", http.StatusForbidden)
	}
	if login("a long way round", http.StatusTooManyRequests).header.Get("Retry-After") == "" {
		t.Error("the refusal does not say when to try again")
	}
	r.must(http.StatusNoContent, "DELETE password", "")
	r.must(http.StatusOK, "GET station", "", `"has_password":false`)
}

// The name is only sent as a header: the request goes to the rig's own address.
func TestAMarshalsAddressHoldsTheToken(t *testing.T) {
	r := newRig(t)
	request := r.request("GET marshals", "")
	request.Host = "timing.example"
	got := decode[struct{ Addresses []phoneAddress }](t, r.send(request).body).Addresses
	if len(got) != 1 || got[0].URL != "http://timing.example/?token="+r.Token() || len(got[0].QR) == 0 {
		t.Errorf("got %+v", got)
	}
}

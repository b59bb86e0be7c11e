package web

import (
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

// contentPolicy lets the page load only its own files, and makes the browser
// refuse any attempt to turn a string into markup.
const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'"

// guard decides who may watch and who may change things.
type guard struct {
	token string
	hosts []string // in lower case
}

func newGuard(token string, hosts []string) guard {
	names := append([]string{"localhost"}, hosts...)
	if own, err := os.Hostname(); err == nil {
		short, _, _ := strings.Cut(own, ".")
		names = append(names, own, short, short+".local", short+".lan")
	}
	for i, name := range names {
		names[i] = hostName(name)
	}
	return guard{token, names}
}

// hostName strips the port from a Host header, and what else does not tell names apart.
func hostName(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		hostPort = host
	}
	return strings.ToLower(strings.Trim(hostPort, "[]."))
}

// knowsHost stops DNS rebinding, by which a foreign site points its own name at
// the station. An IP address cannot be rebound, so every one is welcome.
func (g guard) knowsHost(r *http.Request) bool {
	name := hostName(r.Host)
	_, err := netip.ParseAddr(name)
	return err == nil || slices.Contains(g.hosts, name)
}

// sameOrigin reports whether r comes from our own page, or from no page at all.
func sameOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return true
	}
	u, err := url.Parse(origin)
	return err == nil && strings.EqualFold(u.Host, r.Host)
}

// watching admits the requests that anyone may make.
func (g guard) watching(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-cache")
		switch {
		case !g.knowsHost(r):
			fail(w, refuse(http.StatusForbidden,
				"the station does not answer to the name %q: use its IP address, or start it with --host", hostName(r.Host)))
		case !sameOrigin(r):
			fail(w, refuse(http.StatusForbidden, "the station does not answer pages of other sites"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// controlling admits only requests with the token. It travels in a header and
// never in a cookie, so a browser cannot be tricked into sending it.
func (g guard) controlling(next endpoint) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		if !g.hasToken(r) {
			w.Header().Set("WWW-Authenticate", "Bearer")
			return refuse(http.StatusUnauthorized, "this needs the station's token: open the address that it printed when it started")
		}
		return next(w, r)
	}
}

func (g guard) hasToken(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare([]byte(token), []byte(g.token)) == 1
}

package web

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strings"

	goqr "github.com/piglig/go-qr"
)

// phoneAddress is where a phone can open the page.
type phoneAddress struct {
	URL string `json:"url"`
	// QR is its QR code without the margin: a string for each row, with 1 for dark.
	QR []string `json:"qr"`
}

// spectators returns addresses that never hold the token.
func (s *Server) spectators(r *http.Request) (object, error) { return withCodes(s.spectatorURLs(r)) }

// marshals returns addresses that give race control.
func (s *Server) marshals(r *http.Request) (object, error) {
	links := s.spectatorURLs(r)
	for i, link := range links {
		links[i] = s.withToken(link)
	}
	return withCodes(links)
}

func withCodes(links []string) (object, error) {
	addresses := []phoneAddress{}
	for _, link := range links {
		code, err := goqr.EncodeText(link, goqr.Medium)
		if err != nil {
			return nil, err
		}
		addresses = append(addresses, phoneAddress{link, rowsOf(code)})
	}
	return object{"addresses": addresses}, nil
}

// spectatorURLs gives another device the address that it has reached, and so tells it
// of no other network. A number is better than a name, which a phone may not resolve.
func (s *Server) spectatorURLs(r *http.Request) []string {
	host := r.Host // as a proxy on this computer passes it on
	if reached, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); ok && !reached.IP.IsLoopback() {
		if reached.IP.To4() != nil {
			host = reached.String()
		}
	} else if isThisComputer(hostName(host)) {
		return s.WatchURLs()
	}
	return []string{(&url.URL{Scheme: "http", Host: host, Path: "/"}).String()}
}

func isThisComputer(name string) bool {
	if addr, err := netip.ParseAddr(name); err == nil {
		return addr.IsLoopback() || addr.IsUnspecified()
	}
	own, _ := os.Hostname() // without one, only localhost is left
	short, _, _ := strings.Cut(hostName(own), ".")
	return name == "localhost" || name == hostName(own) || name == short
}

func rowsOf(code *goqr.QrCode) []string {
	rows := make([]string, code.Size())
	for y := range rows {
		row := []byte(strings.Repeat("0", code.Size()))
		for x := range row {
			if code.Module(x, y) {
				row[x] = '1'
			}
		}
		rows[y] = string(row)
	}
	return rows
}

package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// minSecret is the fewest characters that a hub's secret may have.
const minSecret = 8

// Config says what part a station has among several machines. Its zero value is
// a station on its own.
type Config struct {
	Hub    string `toml:"hub" group:"Several machines" placeholder:"ADDR" help:"Be the hub, and let other stations join at this address, such as :4222."`
	HubVia string `toml:"hub_via" group:"Several machines" placeholder:"URL" help:"Be the hub, on an existing NATS cluster. Separate its servers with commas."`
	Join   string `toml:"join" group:"Several machines" placeholder:"URL" help:"Forward to the hub at this address, or through its NATS cluster."`
	Secret string `toml:"secret" group:"Several machines" env:"LAPWING_SECRET" help:"What a station must know to join. For an existing cluster, its token."`
	Track  string `toml:"track" group:"Several machines" placeholder:"NAME" help:"Keeps apart the hubs that share a NATS cluster."`
	Cert   string `toml:"hub_cert" group:"Several machines" name:"hub-cert" placeholder:"FILE" help:"The hub's certificate. Stations must then use TLS."`
	Key    string `toml:"hub_key" group:"Several machines" name:"hub-key" placeholder:"FILE" help:"The private key of that certificate."`
	CA     string `toml:"hub_ca" group:"Several machines" name:"hub-ca" placeholder:"FILE" help:"Use TLS, and trust the certificate in this file."`
}

// IsHub reports whether the station gathers others' records, and so needs no source of its own.
func (c Config) IsHub() bool { return c.Hub != "" || c.HubVia != "" }

// plainName reports whether a name can stand in a NATS subject and a stream's name.
func plainName(name string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyz0123456789-_"
	return len(name) <= 64 && strings.Trim(name, allowed+strings.ToUpper(allowed)) == ""
}

// Check says what is wrong with the settings.
func (c Config) Check() error {
	parts := len(slices.DeleteFunc([]string{c.Hub, c.HubVia, c.Join}, func(s string) bool { return s == "" }))
	switch {
	case parts > 1:
		return errors.New("give only one of --hub, --hub-via and --join")
	case (c.Cert != "" || c.Key != "") && (c.Cert == "" || c.Key == "" || c.Hub == ""):
		return errors.New("--hub-cert and --hub-key go together, and with --hub")
	case c.CA != "" && c.HubVia == "" && c.Join == "":
		return errors.New("--hub-ca goes with --join or --hub-via")
	case !plainName(c.Track):
		return fmt.Errorf("--track %q may have only up to 64 letters, digits, - and _", c.Track)
	case parts == 0:
		return nil
	case c.Hub == "":
		_, err := c.servers()
		return err
	case len(c.Secret) < minSecret:
		return fmt.Errorf("a hub needs a secret of at least %d characters: set LAPWING_SECRET, or give --secret", minSecret)
	}
	_, _, err := c.listenAddress()
	return err
}

func (c Config) listenAddress() (host string, port int, err error) {
	host, digits, _ := net.SplitHostPort(c.Hub)
	number, err := strconv.ParseUint(digits, 10, 16)
	if err != nil || number == 0 {
		return "", 0, fmt.Errorf("--hub %q needs a port from 1 to 65535, as in :4222 or 192.168.1.10:4222", c.Hub)
	}
	return host, int(number), nil
}

// servers returns the URLs to connect to, at least one.
func (c Config) servers() ([]string, error) {
	var servers []string
	for s := range strings.SplitSeq(cmp.Or(c.Join, c.HubVia), ",") {
		if s = strings.TrimSpace(s); !strings.Contains(s, "://") {
			s = "nats://" + s
		}
		u, err := url.Parse(s)
		// The URL may hold a password, so the message leaves it out.
		if err != nil || u.Hostname() == "" || u.Scheme != "nats" && u.Scheme != "tls" {
			return nil, errors.New("a hub's or cluster's address looks like HOST:PORT, nats://HOST:PORT or tls://HOST:PORT")
		}
		if (u.User == nil) == (c.Secret == "") {
			return nil, errors.New("joining needs either a secret (set LAPWING_SECRET, or give --secret) or USER:PASSWORD@ in the URL")
		}
		servers = append(servers, s)
	}
	return servers, nil
}

// names holds what one track calls things on NATS.
type names struct{ stream, batches, reports string }

func (c Config) names() names {
	track := cmp.Or(c.Track, "main")
	return names{"lapwing_" + track, "lapwing." + track + ".batches", "lapwing." + track + ".reports"}
}

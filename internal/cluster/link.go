package cluster

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// callTimeout is how long a call over the network may take. Wi-Fi stalls for
	// less, and a call that was lost should be made again soon.
	callTimeout = 2 * time.Second
	// retryEvery is the pause after a failure.
	retryEvery = 250 * time.Millisecond
	// startTimeout leaves a small, busy machine the time to start a server.
	startTimeout = 30 * time.Second
)

// link is a connection to NATS, with the server if that is in this process.
type link struct {
	names
	conn     *nats.Conn
	js       jetstream.JetStream
	embedded *embedded
	// refusal is why the last attempt to connect failed.
	refusal atomic.Pointer[error]
}

// connect returns at once, and keeps connecting for as long as the link is open.
func connect(cfg Config, name string, log *slog.Logger) (l *link, err error) {
	l = &link{names: cfg.names()}
	note := func(_ *nats.Conn, err error) {
		if err != nil {
			l.refusal.Store(&err)
		}
	}
	options := []nats.Option{
		nats.Name("lapwing " + name), nats.Token(cfg.Secret), nats.Timeout(callTimeout),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(retryEvery), nats.ReconnectJitter(retryEvery, retryEvery),
		// A report that waited for the link would spoil the measure of its round trip.
		nats.ReconnectBufSize(-1),
		// A pulled cable closes no socket: only missing answers show it.
		nats.PingInterval(callTimeout), nats.MaxPingsOutstanding(2), nats.FlusherTimeout(2 * callTimeout),
		nats.ReconnectErrHandler(note), nats.DisconnectErrHandler(note),
		nats.ErrorHandler(func(c *nats.Conn, _ *nats.Subscription, err error) { note(c, err) }),
	}
	if cfg.CA != "" {
		options = append(options, nats.RootCAs(cfg.CA))
	}
	var servers []string
	if cfg.Hub == "" {
		servers, err = cfg.servers()
	} else if l.embedded, err = embed(cfg, log); err == nil {
		// The URL is never dialled, but tls:// in it would ask for TLS within the process.
		servers, options = []string{"nats://" + l.embedded.Addr().String()}, append(options, nats.InProcessServer(l.embedded))
	}
	if err != nil {
		return nil, err
	}
	if l.conn, err = nats.Connect(strings.Join(servers, ","), options...); err == nil {
		l.js, err = jetstream.New(l.conn, jetstream.WithDefaultTimeout(callTimeout))
	}
	if err != nil {
		return nil, errors.Join(err, l.close())
	}
	return l, nil
}

// down says why the link is down and what to do, or returns nil if it is up.
func (l *link) down() error {
	if l.conn.IsConnected() {
		return nil
	}
	var cause error
	if last := l.refusal.Load(); last != nil {
		cause = *last
	}
	var untrusted *tls.CertificateVerificationError
	switch {
	case errors.Is(cause, nats.ErrAuthorization):
		return errors.New("the secret was refused")
	case errors.As(cause, new(x509.HostnameError)):
		return fmt.Errorf("join by the name or address that the hub's certificate was made for: %w", cause)
	case errors.As(cause, &untrusted):
		return fmt.Errorf("the certificate is not trusted; check --hub-ca and this machine's date: %w", untrusted.Err)
	case errors.Is(cause, nats.ErrSecureConnWanted):
		return errors.New("this station asks for TLS, but the other end has no certificate")
	}
	return errors.New("nothing answers there as a hub: check the address, and that its port is the one in --hub")
}

func (l *link) close() error {
	l.conn.Close()
	if l.embedded == nil {
		return nil
	}
	return l.embedded.close()
}

// embedded is a NATS server in this process. Its stream is in memory, since it
// ends with the hub and the stations still have what the hub has not stored.
type embedded struct {
	*server.Server
	// folder is where JetStream would keep files.
	folder string
}

func embed(cfg Config, log *slog.Logger) (*embedded, error) {
	host, port, err := cfg.listenAddress()
	if err != nil {
		return nil, err
	}
	options := &server.Options{
		Host: host, Port: port, Authorization: cfg.Secret, NoSigs: true, MaxConn: 2 * maxStations,
		JetStream: true, JetStreamMaxMemory: 2 * memoryStreamBytes, JetStreamMaxStore: 1,
	}
	if cfg.Cert != "" {
		pair, err := tls.LoadX509KeyPair(cfg.Cert, cfg.Key)
		if err != nil {
			return nil, fmt.Errorf("the hub's certificate and key: %w", err)
		}
		options.TLSConfig = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	e := &embedded{}
	if e.folder, err = os.MkdirTemp("", "lapwing-hub-"); err != nil {
		return nil, err
	}
	options.StoreDir = e.folder
	if e.Server, err = server.NewServer(options); err != nil {
		return nil, errors.Join(err, os.RemoveAll(e.folder))
	}
	logger := serverLog{log, make(chan error, 1)}
	e.SetLogger(logger, false, false)
	e.Start()
	if err := e.await(logger.fatal); err != nil {
		return nil, errors.Join(fmt.Errorf("the hub cannot listen at %s: %w", cfg.Hub, err), e.close())
	}
	log.Info("stations can join", "address", e.Addr().String(), "tls", cfg.Cert != "")
	return e, nil
}

// await returns when the server listens, or has failed to.
func (e *embedded) await(fatal <-chan error) error {
	for begun := time.Now(); time.Since(begun) < startTimeout; {
		if e.ReadyForConnections(retryEvery) {
			return nil
		}
		select {
		case err := <-fatal:
			return err
		default:
		}
	}
	return errors.New("its server did not start in time")
}

func (e *embedded) close() error {
	e.Shutdown()
	e.WaitForShutdown()
	return os.RemoveAll(e.folder)
}

// serverLog keeps the server's fatal error, and logs the rest for debugging only:
// a station with a wrong secret would fill the log, and says so itself.
type serverLog struct {
	log   *slog.Logger
	fatal chan error
}

func (l serverLog) Debugf(format string, v ...any)  { l.log.Debug(fmt.Sprintf(format, v...)) }
func (l serverLog) Tracef(format string, v ...any)  { l.Debugf(format, v...) }
func (l serverLog) Noticef(format string, v ...any) { l.Debugf(format, v...) }
func (l serverLog) Warnf(format string, v ...any)   { l.Debugf(format, v...) }
func (l serverLog) Errorf(format string, v ...any)  { l.Debugf(format, v...) }

func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
	}
}

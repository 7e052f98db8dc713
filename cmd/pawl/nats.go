package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/pawl/pawl/middleware/persist/jetstream"
	"github.com/pawl/pawl/middleware/persist/storage"
)

const urlsHelp = `In place of a journal's FILE, give the URL of a journal on NATS JetStream:

    nats://HOST:PORT/NAME
    nats://USER:PASSWORD@HOST:PORT/NAME
    nats://TOKEN@HOST:PORT/NAME

NAME is the one that the app gives to jetstream.Open. Use tls:// to insist on
TLS. Credentials are never printed, but other users can see a command line, so
prefer these variables:

    NATS_USER, NATS_PASSWORD   a user and a password
    NATS_TOKEN                 a token
    NATS_CREDS                 the name of a credentials file
    NATS_CA                    the name of a file of root certificates`

var urlStart = regexp.MustCompile(`^[A-Za-z]{2,}://`)

func isURL(location string) bool { return urlStart.MatchString(location) }

// splitURL cuts a URL at its last @, so that no part of a password that should have
// been escaped is taken for the host or the name.
func splitURL(location string) (scheme, credentials, rest string) {
	scheme, rest, _ = strings.Cut(location, "://")
	if i := strings.LastIndex(rest, "@"); i >= 0 {
		credentials, rest = rest[:i], rest[i+1:]
	}
	return strings.ToLower(scheme), credentials, rest
}

// connect returns a connection to a URL's server, and the name of its journal.
func connect(location string) (*nats.Conn, string, error) {
	scheme, credentials, rest := splitURL(location)
	host, name, _ := strings.Cut(rest, "/")
	parsed, err := url.Parse(scheme + "://" + host)
	if err != nil || scheme != "nats" && scheme != "tls" || parsed.Hostname() == "" || name == "" {
		return nil, "", usagef("the URL is not that of a journal: use nats://HOST:PORT/NAME, as 'pawl help urls' explains")
	}
	opts := []nats.Option{nats.Name("pawl"), nats.MaxReconnects(-1), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})}
	user, password, hasPassword := strings.Cut(credentials, ":")
	switch {
	case hasPassword:
		opts = append(opts, nats.UserInfo(unescape(user), unescape(password)))
	case user != "":
		opts = append(opts, nats.Token(unescape(user)))
	default:
		opts = append(opts, nats.UserInfo(os.Getenv("NATS_USER"), os.Getenv("NATS_PASSWORD")), nats.Token(os.Getenv("NATS_TOKEN")))
	}
	if file := os.Getenv("NATS_CREDS"); file != "" {
		opts = append(opts, nats.UserCredentials(file))
	}
	if file := os.Getenv("NATS_CA"); file != "" {
		opts = append(opts, nats.RootCAs(file))
	}
	nc, err := nats.Connect(scheme+"://"+parsed.Host, opts...)
	if err != nil {
		return nil, "", fmt.Errorf("cannot connect to %s: %w: check the URL and the credentials", parsed.Host, err)
	}
	return nc, name, nil
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// natsSource is a journal that has a connection of its own.
type natsSource struct {
	storage.Source
	nc *nats.Conn
}

func (s natsSource) Close() error {
	defer s.nc.Close()
	return s.Source.Close()
}

func openURL(ctx context.Context, location string) (storage.Source, error) {
	nc, name, err := connect(location)
	if err != nil {
		return nil, err
	}
	source, err := jetstream.OpenReader(ctx, nc, name)
	if err != nil {
		nc.Close()
		return nil, err
	}
	return natsSource{source, nc}, nil
}

// createURL fills a journal that holds no store. If fill fails, it still holds none.
func createURL(ctx context.Context, location string, fill func(storage.Backend) error) error {
	nc, name, err := connect(location)
	if err != nil {
		return err
	}
	defer nc.Close()
	db, err := jetstream.Open(ctx, nc, name)
	if err != nil {
		return err
	}
	return errors.Join(fill(db), db.Close())
}

// credentialsIn returns what masks the credentials of any URL on a command line,
// wherever a message quotes it.
func credentialsIn(args []string) *strings.Replacer {
	var pairs []string
	for _, arg := range args {
		if _, credentials, _ := splitURL(arg); credentials != "" {
			quoted := strconv.Quote(credentials)
			for _, form := range []string{credentials, quoted[1 : len(quoted)-1]} {
				pairs = append(pairs, form+"@", "xxxxx@", strings.Join(strings.Fields(form+"@"), " "), "xxxxx@")
			}
		}
	}
	return strings.NewReplacer(pairs...)
}

// masked is a writer for cobra, which quotes arguments by itself.
type masked struct {
	to   io.Writer
	mask *strings.Replacer
}

func (m masked) Write(p []byte) (int, error) {
	_, err := m.mask.WriteString(m.to, string(p))
	return len(p), err
}

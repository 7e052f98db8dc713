package main

import (
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// deadEnd returns the address of a listener that hangs up on everyone.
func deadEnd(t *testing.T) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for c, err := l.Accept(); err == nil; c, err = l.Accept() {
			_ = c.Close()
		}
	}()
	t.Cleanup(func() { _ = l.Close(); <-done })
	return l.Addr().String()
}

func TestCredentialsAreNeverPrinted(t *testing.T) {
	closedShop(t)
	host := deadEnd(t)
	for _, credentials := range []string{"me:" + secret, secret, "me:a/" + secret + "#@?", `me:"  %zz` + secret} {
		url := "nats://" + credentials + "@" + host + "/app"
		for _, args := range [][]string{
			{"stores", url}, {"backup", "app.db", url}, {"import", url, "new.db"}, {"export", "app.db", "-o", url},
			{"stores", "app.db", url}, {url}, {"help", url}, {"log", "app.db", "--from=" + url},
			{"stores", "http://" + credentials + "@" + host + "/app"}, {"stores", "nats://" + credentials + "@" + host + ":x/app"},
		} {
			r := pawl(args...)
			assert.NotEmpty(t, r.out+r.err, "%q", args)
			assert.NotContains(t, r.out+r.err, secret, "%q", args)
		}
	}
	assert.Empty(t, others(t))
}

func TestMistakesInAURL(t *testing.T) {
	host := deadEnd(t)
	for _, url := range []string{"nats://" + host, "nats://" + host + "/", "nats:///app", "https://" + host + "/app"} {
		pawl("stores", url).fails(t, exitUsage, "use nats://HOST:PORT/NAME")
	}
	pawl("stores", "nats://"+host+"/app").fails(t, exitFailed, "cannot connect to "+host)
	t.Setenv("NATS_CA", "absent.pem")
	pawl("stores", "tls://"+host+"/app").fails(t, exitFailed, "absent.pem")
}

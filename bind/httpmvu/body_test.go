package httpmvu_test

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/bind/httpmvu"
)

func TestBadBodiesChangeNothing(t *testing.T) {
	s := newAccount(t)
	h := commandsOf(s)
	for body, want := range map[string]string{
		`{"Amount":1`:               "unexpected EOF",
		`{"Amount":1,"Amuont":2}`:   `json: unknown field "Amuont"`,
		`{"Amount":1.5}`:            "field Amount must fit the Go type int64",
		`{"Amount":1}{"Amount":1}`:  "there is more after the value: send one command in a request",
		`{"Amount":1}]`:             "there is more after the value: send one command in a request",
		`[1]`:                       "send an object with the command's fields",
		"{\"\xff\":1}":              "it is not UTF-8",
		strings.Repeat("[", 50_000): "invalid character '[' exceeded max depth",
	} {
		assert.Equal(t, "400 httpmvu: the body is not the JSON of Deposit: "+want, post(h, "/Deposit", body))
	}
	assert.NotContains(t, post(h, "/Unlock", `{"PIN":987654}`), "987654")
	for _, media := range []string{"", "text/plain", "application/x-www-form-urlencoded"} {
		assert.Contains(t, post(h, "/Deposit", `{"Amount":1}`, header("Content-Type", media)), "415 ")
	}
	assert.Contains(t, post(h, "/Deposit", "", func(r *http.Request) {
		r.Body = io.NopCloser(io.MultiReader(strings.NewReader(`{"Amount":1}`), iotest.ErrReader(io.ErrUnexpectedEOF)))
	}), "400 httpmvu: the body did not arrive whole")
	assert.Zero(t, s.State().Balance)
}

func TestBodyLimit(t *testing.T) {
	s := newAccount(t)
	h := commandsOf(s, httpmvu.MaxBody(12))
	const tooLarge = "413 httpmvu: the body is larger than 12 bytes: send less, or raise httpmvu.MaxBody"
	assert.Equal(t, "204", post(h, "/Deposit", `{"Amount":1}`))
	assert.Equal(t, tooLarge, post(h, "/Deposit", `{"Amount":10}`, func(r *http.Request) { r.ContentLength = -1 }))
	assert.Equal(t, tooLarge, post(h, "/Deposit", `{"Amount":10}`, func(r *http.Request) { r.Body = nil }), "refused unread")
	assert.Contains(t, post(commandsOf(s), "/Deposit", strings.Repeat(" ", 1<<20+1)), "413 ")
	assert.EqualValues(t, 1, s.State().Balance)
}

package httpmvu_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

func commandsOf(s *mvu.Store[account], opts ...httpmvu.Option) http.Handler {
	return must(httpmvu.Commands(s, []mvu.Command[account]{Deposit{}, Unlock{}, Crash{}}, opts...))
}

func TestOnlyAllowedCommandsAreDispatched(t *testing.T) {
	s := newAccount(t)
	h := commandsOf(s)
	assert.Equal(t, "204", post(h, "/api/Deposit", `{"amount": 9007199254740993}`))
	for _, name := range []string{"Wipe", "deposit", "Nothing"} {
		assert.Equal(t, `404 httpmvu: "`+name+`" is not a command that clients may send: check the list given to httpmvu.Commands`,
			post(h, "/api/"+name, ""))
	}
	assert.Contains(t, post(h, "/api/", ""), "404 httpmvu: the path names no command")
	assert.Contains(t, post(h, "/Deposit", `{"Amount":1}`, func(r *http.Request) { r.Method = http.MethodGet }), "405 ")
	assert.EqualValues(t, 9007199254740993, s.State().Balance)
}

type Renamed struct{ mvu.Cmd[int] }

func (Renamed) CommandName() string { return "counter/step" }

func TestCommandsGoByTheirStableNames(t *testing.T) {
	type pair struct {
		Left, Right int
		Rest        map[string]int
	}
	step := mvu.On(func(n int, _ Renamed) int { return n + 1 })
	left := mvu.Field("left", func(p *pair) *int { return &p.Left }, step)
	right := mvu.Field("right", func(p *pair) *int { return &p.Right }, step)
	rest := mvu.Each("rest", func(p *pair) *map[string]int { return &p.Rest }, step)
	p := mvu.NewProvider()
	defer p.Close()
	s := must(mvu.NewStore(p, "pair", pair{Rest: map[string]int{"a": 0}}, left, right, rest))
	h := must(httpmvu.Commands(s, []mvu.Command[pair]{left.Cmd(Renamed{}), rest.Cmd("", Renamed{})}))

	assert.Equal(t, "204", post(h, "/left.counter%2Fstep", ""))
	assert.Contains(t, post(h, "/right.counter%2Fstep", ""), "404 httpmvu:")
	assert.Equal(t, "204", post(h, "/rest.counter%2Fstep", `{"Key":"a"}`))
	assert.Contains(t, post(h, "/rest.counter%2Fstep", `{"Key":"b"}`), "404 mvu: rest has no element b")
	assert.Equal(t, pair{Left: 1, Rest: map[string]int{"a": 1}}, s.State())
}

func TestMiddlewareGetsTheRequestsContext(t *testing.T) {
	type userKey struct{}
	var user any
	h := commandsOf(newAccount(t, mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		return func(c *mvu.Call) error { user = c.Context().Value(userKey{}); return next(c) }
	})))
	assert.Equal(t, "204", post(h, "/Deposit", `{"Amount":1}`, func(r *http.Request) {
		*r = *r.WithContext(context.WithValue(r.Context(), userKey{}, "ann"))
	}))
	assert.Equal(t, "ann", user)
}

func TestActions(t *testing.T) {
	s := newAccount(t, undo.Middleware())
	history := must(undo.Track(s, undo.Options[account]{}))
	h := commandsOf(s, httpmvu.Action("Undo", history.Undo), httpmvu.ErrorStatus(undo.ErrEmpty, http.StatusConflict))
	assert.Equal(t, "204", post(h, "/Deposit", `{"Amount":1}`))
	assert.Contains(t, post(h, "/Undo", `{"Steps":2}`), "400 ")
	assert.Contains(t, post(h, "/Undo", "", header("Sec-Fetch-Site", "cross-site")), "403 ")
	assert.EqualValues(t, 1, s.State().Balance)
	assert.Equal(t, "204", post(h, "/Undo", "{}"))
	assert.Zero(t, s.State().Balance)
	assert.Contains(t, post(h, "/Undo", ""), "409 undo: ")

	_, err := httpmvu.Commands(s, []mvu.Command[account]{Wipe{}}, httpmvu.Action("Wipe", history.Undo))
	assert.ErrorContains(t, err, `"Wipe" is both a command and an action`)
}

func TestBadAllowLists(t *testing.T) {
	type Unknown struct{ mvu.Cmd[account] } //pawlvet:ignore the test needs a command with no reducer
	s := newAccount(t)
	for _, cmd := range []mvu.Command[account]{Unknown{}, &Deposit{}, nil} {
		_, err := httpmvu.Commands(s, []mvu.Command[account]{cmd})
		assert.ErrorContains(t, err, "httpmvu: cannot allow a")
	}
	_, err := httpmvu.Commands(s, nil)
	assert.ErrorContains(t, err, `httpmvu: no command of store "account" is allowed`)
	_, err = httpmvu.Commands(nil, []mvu.Command[account]{Deposit{}})
	assert.ErrorContains(t, err, "httpmvu: the store is nil")
}

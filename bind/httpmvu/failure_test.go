package httpmvu_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

func TestRejectionsAreShownWithoutSecrets(t *testing.T) {
	h := commandsOf(newAccount(t, middleware.Validate()))
	assert.Equal(t, "422 overdrawn by 5", post(h, "/Deposit", `{"Amount":-5}`))
	assert.Equal(t, "422 [secret] is not [secret]", post(h, "/Unlock", `{"Guess":"let-me-in"}`))
	assert.Equal(t, `422 middleware: invalid command Deposit for store "account": the amount is zero`, post(h, "/Deposit", ""))
}

func TestErrorStatus(t *testing.T) {
	errQuota := errors.New("too many commands")
	opts := []httpmvu.Option{httpmvu.ErrorStatus(errOverdrawn, http.StatusConflict), httpmvu.ErrorStatus(errQuota, http.StatusTooManyRequests)}
	assert.Equal(t, "409 overdrawn by 5", post(commandsOf(newAccount(t), opts...), "/Deposit", `{"Amount":-5}`))
	veto := mvu.MiddlewareFunc(func(mvu.Handler) mvu.Handler { return func(*mvu.Call) error { return errQuota } })
	assert.Equal(t, "429 too many commands", post(commandsOf(newAccount(t, veto), opts...), "/Deposit", `{"Amount":1}`))
}

type failingJournal struct{ err error }

func (failingJournal) Wrap(next mvu.Handler) mvu.Handler { return next }
func (failingJournal) Prepare([]*mvu.Call) (any, error)  { return true, nil }
func (j failingJournal) Write([]any) error               { return j.err }

func TestServerFailuresGoToOnErrorAndNotToTheClient(t *testing.T) {
	var reported error
	report := httpmvu.OnError(func(err error) { reported = err })

	assert.Equal(t, "500 httpmvu: Crash failed on the server", post(commandsOf(newAccount(t), report), "/Crash", ""))
	assert.ErrorAs(t, reported, new(*mvu.PanicError))
	assert.ErrorContains(t, reported, "lost [secret]")

	errDisk := errors.New("/var/lib/app.db: the disk is full")
	h := commandsOf(newAccount(t, failingJournal{errDisk}), report)
	assert.Equal(t, "500 httpmvu: Deposit failed on the server", post(h, "/Deposit", `{"Amount":1}`))
	assert.ErrorIs(t, reported, errDisk)

	h = commandsOf(newAccount(t, failingJournal{fmt.Errorf("%w: %w", mvu.ErrUnknownOutcome, errDisk)}), report)
	assert.Equal(t, "504 httpmvu: Deposit may or may not have been saved: check before you send it again", post(h, "/Deposit", `{"Amount":1}`))
	assert.ErrorIs(t, reported, mvu.ErrUnknownOutcome)
}

func TestPanicStaysHiddenEvenIfItsValueHasAStatus(t *testing.T) {
	panics := mvu.MiddlewareFunc(func(mvu.Handler) mvu.Handler { return func(*mvu.Call) error { panic(errOverdrawn) } })
	h := commandsOf(newAccount(t, panics), httpmvu.ErrorStatus(errOverdrawn, http.StatusConflict), httpmvu.OnError(func(error) {}))
	assert.Equal(t, "500 httpmvu: Deposit failed on the server", post(h, "/Deposit", ""))
}

func TestUnavailable(t *testing.T) {
	s := newAccount(t)
	h := commandsOf(s)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Contains(t, post(h, "/Deposit", `{"Amount":1}`, func(r *http.Request) { *r = *r.WithContext(ended) }), "503 ")
	require.NoError(t, s.Close())
	assert.Contains(t, post(h, "/Deposit", `{"Amount":1}`), "503 ")
	assert.Zero(t, s.State().Balance)
}

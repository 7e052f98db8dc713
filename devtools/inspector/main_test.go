package inspector

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/mvu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const secret = "open-sesame"

type (
	till struct {
		Total int64
		Note  string
		Key   string `mvu:"secret"`
	}
	ring struct {
		mvu.Cmd[till]
		Amount int64
		Note   string
		Key    string `mvu:"secret"`
	}
	// repeat starts an effect that sends Wide rings, and then a repeat that is one less Deep.
	repeat struct {
		mvu.Cmd[till]
		Wide, Deep int
	}
)

func onRing(s till, c ring) (till, error) {
	if c.Amount < 0 {
		return s, fmt.Errorf("no refund with key %s", c.Key)
	}
	return till{s.Total + c.Amount, c.Note, c.Key}, nil
}

func onRepeat(s till, c repeat) (till, mvu.Effect[till], error) {
	return s, mvu.Run("again", func(_ context.Context, send mvu.Send[till]) error {
		for range c.Wide {
			if err := send(ring{Amount: 1}); err != nil {
				return err
			}
		}
		if c.Deep == 0 {
			return nil
		}
		return send(repeat{Wide: c.Wide, Deep: c.Deep - 1})
	}), nil
}

type app struct {
	*Handler
	t        *testing.T
	provider *mvu.Provider
	till     *mvu.Store[till]
	shown    atomic.Int64 // the total, as an observer has it
}

func newApp(t *testing.T, opts ...Option) *app { return newAppWith(t, devtools.NewRecorder(), opts...) }

func newAppWith(t *testing.T, rec *devtools.Recorder, opts ...Option) *app {
	t.Helper()
	a := &app{t: t, provider: mvu.NewProvider(mvu.Use(rec))}
	var err error
	a.till, err = mvu.NewStore(a.provider, "till", till{}, mvu.Try(onRing), mvu.Update(onRepeat))
	require.NoError(t, err)
	a.till.Subscribe(func(s till) { a.shown.Store(s.Total) })
	a.Handler, err = New(rec, opts...)
	require.NoError(t, err)
	t.Cleanup(func() {
		require.NoError(t, a.Close())
		a.provider.Close()
	})
	return a
}

// ring makes an entry for each amount. A negative one is rejected.
func (a *app) ring(amounts ...int64) *app {
	a.t.Helper()
	for _, amount := range amounts {
		require.Equal(a.t, amount < 0, mvu.Dispatch(a.till, ring{Amount: amount, Key: secret}) != nil)
	}
	return a
}

// newRequest makes what the page would send for "name&parameter=value".
func newRequest(api, body string) *http.Request {
	name, _, _ := strings.Cut(api, "&")
	return httptest.NewRequest(routes[name].method, "http://localhost/?api="+api, strings.NewReader(body))
}

func (a *app) send(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	a.ServeHTTP(w, r)
	return w
}

func ask[T any](a *app, api string, body ...string) (answer T) {
	a.t.Helper()
	w := a.send(newRequest(api, strings.Join(body, "")))
	require.Equal(a.t, http.StatusOK, w.Code, w.Body.String())
	require.NoError(a.t, json.Unmarshal(w.Body.Bytes(), &answer))
	return answer
}

func (a *app) refuses(r *http.Request, status int, text string) {
	a.t.Helper()
	w := a.send(r)
	require.Equal(a.t, status, w.Code, "%s: %s", r.URL, w.Body)
	require.Contains(a.t, w.Body.String(), text)
}

func ids(rows []row) (all []uint64) {
	for _, r := range rows {
		all = append(all, r.ID)
	}
	return all
}

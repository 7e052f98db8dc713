package mvu_test

import (
	"encoding/json"
	"maps"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

type Page struct {
	Left, Right Counter
	Rows        map[string]Counter
	Shared      *Counter
}

type DropRow struct {
	mvu.Cmd[Page]
	Key string
}

func dropRow(p Page, c DropRow) Page {
	p.Rows = maps.Clone(p.Rows)
	delete(p.Rows, c.Key)
	return p
}

type Book struct{ Pages map[int]Page }

func atLeft(p *Page) *Counter            { return &p.Left }
func atRows(p *Page) *map[string]Counter { return &p.Rows }

var (
	left        = mvu.Field("left", atLeft, counterReducer)
	right       = mvu.Field("right", func(p *Page) *Counter { return &p.Right }, counterReducer)
	rows        = mvu.Each("rows", atRows, counterReducer)
	pageReducer = mvu.Combine(left.Reducer, right.Reducer, rows.Reducer, mvu.On(dropRow))
	pages       = mvu.Each("pages", func(b *Book) *map[int]Page { return &b.Pages }, pageReducer)
)

func twoRows() Page { return Page{Rows: map[string]Counter{"a": {}, "b": {}}} }

func TestPartsKeepTheirEffectsApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		first := twoRows()
		s, err := mvu.NewStore(p, "page", first, left, right, rows, mvu.On(dropRow))
		require.NoError(t, err)
		later := func(by int) Start { return Start{Effect: mvu.Latest("same key", mvu.After(time.Second, Add{By: by}))} }

		for _, cmd := range []mvu.Command[Page]{
			left.Cmd(later(100)), left.Cmd(later(1)), right.Cmd(later(2)), rows.Cmd("a", later(3)), rows.Cmd("b", later(4)), DropRow{Key: "b"},
		} {
			require.NoError(t, mvu.Dispatch(s, cmd))
		}
		require.NoError(t, p.Idle(t.Context()))
		assert.Equal(t, Page{Left: Counter{1}, Right: Counter{2}, Rows: map[string]Counter{"a": {3}}}, s.State())
		assert.Equal(t, twoRows(), first)
		assert.Zero(t, mvu.Bookkeeping(s))

		assert.EqualError(t, mvu.Dispatch(s, rows.Cmd("b", Add{})), "mvu: rows has no element b: add it before sending it Add")
		assert.ErrorIs(t, mvu.Dispatch(s, left.Cmd(Take{By: 9})), errOverdrawn)
		assert.ErrorContains(t, mvu.Dispatch(s, left.Cmd(Stray{})), "has no reducer for left.Stray")
		assert.ErrorContains(t, mvu.Dispatch(s, left.Cmd(nil)), "nil command")
	})
}

func TestNestedCommandSurvivesStorage(t *testing.T) {
	stored := map[string]string{}
	p := newProvider(t, mvu.Use(around(func(c *mvu.Call, next mvu.Handler) error {
		assert.Equal(t, Add{By: 2}, c.Command())
		payload, err := json.Marshal(c.Payload())
		assert.NoError(t, err)
		stored[c.Name()] = string(payload)
		return next(c)
	})))
	s, err := mvu.NewStore(p, "book", Book{Pages: map[int]Page{7: twoRows()}}, pages)
	require.NoError(t, err)
	require.NoError(t, mvu.Dispatch(s, pages.Cmd(7, rows.Cmd("a", Add{By: 2}))))
	require.NoError(t, mvu.Dispatch(s, pages.Cmd(7, left.Cmd(Add{By: 2}))))
	assert.Equal(t, map[string]string{
		"pages.rows.Add": `{"Key":7,"Command":{"Key":"a","Command":{"By":2}}}`,
		"pages.left.Add": `{"Key":7,"Command":{"By":2}}`,
	}, stored)

	h := s.Handle()
	state := h.Initial()
	for name, payload := range stored {
		step, err := h.Decode(name, func(into any) error { return json.Unmarshal([]byte(payload), into) })
		require.NoError(t, err)
		state, err = h.Reduce(state, step)
		require.NoError(t, err)
	}
	assert.Equal(t, s.State(), state)
}

func TestRemovingANestedElementCancelsItsEffect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProvider(t)
		s, err := mvu.NewStore(p, "book", Book{Pages: map[int]Page{7: twoRows()}}, pages)
		require.NoError(t, err)
		began := time.Now()
		require.NoError(t, mvu.Dispatch(s, pages.Cmd(7, rows.Cmd("a", Start{Effect: mvu.After(time.Hour, Add{By: 1})}))))
		require.NoError(t, mvu.Dispatch(s, pages.Cmd(7, DropRow{Key: "a"})))
		require.NoError(t, p.Idle(t.Context()))
		assert.Zero(t, time.Since(began))
	})
}

func TestSubscriptionsAndRepairsAreLifted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := mvu.Combine(counterReducer,
			mvu.Repair(func(Counter) mvu.Command[Counter] { return Add{By: 10} }),
			while(10, 12, mvu.Every(time.Second, func(time.Time) mvu.Command[Counter] { return Add{By: 1} })))
		s, err := mvu.NewStore(newProvider(t), "page", twoRows(), mvu.Field("left", atLeft, r), mvu.Each("rows", atRows, r))
		require.NoError(t, err)
		time.Sleep(time.Minute)
		assert.Equal(t, Page{Left: Counter{12}, Rows: map[string]Counter{"a": {12}, "b": {12}}}, s.State())
	})
}

func TestFieldBehindAPointerIsRefused(t *testing.T) {
	var global Counter
	for _, at := range []func(*Page) *Counter{nil, func(p *Page) *Counter { return p.Shared }, func(*Page) *Counter { return &global }} {
		_, err := mvu.NewStore(newProvider(t), "page", Page{}, mvu.Field("shared", at, counterReducer))
		assert.ErrorContains(t, err, `the function for part "shared" must return the address of a field of mvu_test.Page itself`)
	}
}

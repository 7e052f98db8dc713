package persist_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/immutable"
)

// Wallet is the next version of Counter: it counts cents where that counted dollars.
type Wallet struct{ Cents int64 }

type Deposit struct {
	mvu.Cmd[Wallet]
	Cents int64
}

func deposit(w Wallet, c Deposit) Wallet { w.Cents += c.Cents; return w }

var toCents = persist.Migrate[Wallet](1, func(old Counter) (Wallet, error) { return Wallet{old.N * 100}, nil })

func TestAMigrationRunsOnceAndLaterCommandsBuildOnIt(t *testing.T) {
	a := start(t)
	send(t, a.counter("w"), Add{By: 3})
	a = a.restart()
	send(t, open(a, "w", Wallet{}, mvu.On(deposit), toCents), Deposit{Cents: 5})

	never := persist.Migrate[Wallet](1, func(Counter) (Wallet, error) { return Wallet{}, errors.New("it ran twice") })
	a.eitherWay(func(next *app) {
		assert.Equal(t, Wallet{305}, open(next, "w", Wallet{}, mvu.On(deposit), never).State())
	})
}

func TestAMigrationThatFailsHalfwayLeavesTheOriginal(t *testing.T) {
	a := start(t)
	send(t, a.counter("w"), Add{By: 3})
	a = a.restart()

	cause := errors.New("no exchange rate")
	err := refusal(a, "w", Wallet{}, toCents, persist.Migrate[Wallet](2, func(w Wallet) (Wallet, error) { return w, cause }))
	assert.ErrorIs(t, err, cause)
	assert.ErrorContains(t, err, "the migration to version 2 failed")

	err = refusal(a, "w", Wallet{}, toCents, persist.Migrate[Wallet](2, func(Wallet) (Wallet, error) { panic("oops") }))
	assert.ErrorContains(t, err, "panic in migration: oops")

	a.db.failEvery("Save")
	assert.ErrorIs(t, refusal(a, "w", Wallet{}, toCents), errDisk)
	a.db.fail(nil)

	err = refusal(a, "w", Wallet{}, persist.Migrate[Wallet](2, func(w Wallet) (Wallet, error) { return w, nil }))
	assert.ErrorContains(t, err, "it has version 0, and nothing leads to version 1")
	assert.Equal(t, Counter{3}, a.counter("w").State())
}

func TestAnOlderProgramRefusesNewerData(t *testing.T) {
	a := start(t)
	open(a, "w", Wallet{}, toCents, persist.SameCommands[Wallet](3))
	err := refusal(a.restart(), "w", Wallet{}, toCents)
	assert.ErrorIs(t, err, storage.ErrNewer)
	assert.ErrorContains(t, err, "it has version 3, and this program knows up to version 1")
}

func TestMigrationsKeepLargeIntegersExact(t *testing.T) {
	a := start(t)
	send(t, a.counter("w"), Add{By: 9007199254740993})
	rename := persist.Migrate[Wallet](1, func(old map[string]any) (map[string]any, error) { return map[string]any{"Cents": old["N"]}, nil })
	assert.Equal(t, Wallet{9007199254740993}, open(a.restart(), "w", Wallet{}, rename).State())
}

func TestAFieldIsNeverDroppedWithoutAMigration(t *testing.T) {
	a := start(t)
	a.counter("plain")
	open(a, "listed", immutable.ListOf(Counter{1}))
	a = a.restart()
	for _, err := range []error{
		refusal(a, "plain", Wallet{}),
		refusal(a, "listed", immutable.List[Wallet]{}),
		refusal(a, "plain", Wallet{}, persist.Migrate[Wallet](1, func(w Wallet) (Wallet, error) { return w, nil })),
	} {
		assert.ErrorIs(t, err, persist.ErrIncompatible)
		assert.ErrorContains(t, err, `unknown field "N"`)
	}
}

func TestAValueThatDecodingWouldPassOverIsRefused(t *testing.T) {
	type row[T any] struct{ V T }
	a := start(t)
	open(a, "null", row[[]row[*int]]{[]row[*int]{{nil}}})
	open(a, "array", row[[3]int]{[3]int{1, 2, 3}})
	open(a, "nil", row[[]int]{})
	a = a.restart()

	err := refusal(a, "null", row[[]row[int]]{})
	assert.ErrorIs(t, err, persist.ErrIncompatible)
	assert.ErrorContains(t, err, "V[].V is null, which the type int cannot hold")
	assert.ErrorContains(t, refusal(a, "nil", row[time.Time]{}), "V is null")
	assert.ErrorContains(t, refusal(a, "array", row[[2]int]{}), "V has 3 elements, more than the type [2]int can hold")

	assert.Equal(t, [4]int{1, 2, 3, 0}, open(a, "array", row[[4]int]{}).State().V)
	assert.Zero(t, open(a, "nil", row[immutable.List[int]]{}).State().V.Len())
}

type Increase struct {
	mvu.Cmd[Counter]
	By int64
}

func TestARenamedCommandNeedsAnAlias(t *testing.T) {
	increase := mvu.On(func(s Counter, c Increase) Counter { s.N += c.By; return s })
	a := start(t)
	send(t, a.counter("c"), Add{By: 4})
	a = a.crash()

	err := refusal(a, "c", Counter{}, increase)
	assert.ErrorIs(t, err, mvu.ErrUnhandled)
	assert.ErrorIs(t, err, persist.ErrIncompatible)
	assert.ErrorContains(t, err, `store "c": command "Add" at seq 1`)
	assert.Equal(t, Counter{4}, open(a, "c", Counter{}, increase, persist.Alias[Counter]("Add", "Increase")).State())
	assert.Equal(t, Counter{4}, open(a.crash(), "c", Counter{}, increase).State(), "the replay was saved")
}

func TestANewVersionMeetsOldCommandsAfterACrash(t *testing.T) {
	old := start(t)
	c := old.counter("w")
	send(t, c, Add{By: 1})
	require.NoError(t, mvu.Set(c, "correct", func(Counter) Counter { return Counter{2} }))
	send(t, c, Add{By: 3})

	t.Run("refused unless their meaning is declared", func(t *testing.T) {
		err := refusal(old.crash(), "w", Wallet{}, mvu.On(deposit), toCents)
		assert.ErrorIs(t, err, persist.ErrIncompatible)
		assert.ErrorContains(t, err, `command "Add" at seq 3: version 0 stored it and did not close`)
	})
	inDollars := persist.Upgrade(1, "Add", func(old struct{ By int64 }) (mvu.Command[Wallet], error) {
		return Deposit{Cents: old.By * 100}, nil
	})
	t.Run("upgraded", func(t *testing.T) {
		assert.Equal(t, Wallet{500}, open(old.crash(), "w", Wallet{}, mvu.On(deposit), toCents, inDollars).State())
	})
	t.Run("declared the same", func(t *testing.T) {
		offset := persist.Migrate[Counter](1, func(c Counter) (Counter, error) { return Counter{c.N + 1000}, nil })
		assert.Equal(t, Counter{1005}, old.crash().counter("w", offset, persist.SameCommands[Counter](1)).State())

		err := refusal(old.crash(), "w", Counter{}, mvu.On(add), persist.SameCommands[Counter](1),
			persist.Migrate[Counter](2, func(c Counter) (Counter, error) { return c, nil }))
		assert.ErrorContains(t, err, "persist.SameCommands(2)", "each version has to say so")
	})
	t.Run("rejected by the new reducer", func(t *testing.T) {
		cause := errors.New("too much")
		err := refusal(old.crash(), "w", Counter{}, mvu.Try(func(s Counter, _ Add) (Counter, error) { return s, cause }))
		assert.ErrorIs(t, err, cause)
		assert.ErrorContains(t, err, "at seq 3")
	})
	t.Run("closed by the old program first", func(t *testing.T) {
		once := old.crash()
		once.counter("w")
		assert.Equal(t, Wallet{500}, open(once.restart(), "w", Wallet{}, mvu.On(deposit), toCents).State())
	})
}

type pin string

func (p *pin) UnmarshalText(text []byte) error { return fmt.Errorf("%s is no PIN", text) }

func TestErrorsOnRestoreKeepSecrets(t *testing.T) {
	type vault struct {
		Token string `mvu:"secret"`
		Code  int64  `mvu:"secret"`
	}
	type store struct {
		mvu.Cmd[vault]
		Token string `mvu:"secret"`
	}
	type narrower struct {
		Token string
		Code  int8
	}
	type pickier struct {
		Token pin
		Code  int64
	}
	a := start(t)
	open(a, "v", vault{"hunter2", 86753090}, mvu.On(func(v vault, _ store) vault { return v }))
	a = a.restart()
	send(t, open(a, "v", vault{}, mvu.On(func(v vault, _ store) vault { return v })), store{Token: "swordfish"})
	a = a.crash()

	for _, err := range []error{
		refusal(a, "v", narrower{}),
		refusal(a, "v", pickier{}),
		refusal(a, "v", vault{}, persist.Migrate[vault](1, func(v vault) (vault, error) { return v, fmt.Errorf("bad: %v", v) })),
		refusal(a, "v", vault{}, mvu.Try(func(v vault, c store) (vault, error) { return v, fmt.Errorf("bad: %v %v", v, c) })),
	} {
		assert.NotRegexp(t, "hunter2|86753090|swordfish", err.Error())
	}
}

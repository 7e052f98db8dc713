package persisttest

import (
	"bytes"
	"sync"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

type account struct{ Balance int64 }

type credit struct {
	mvu.Cmd[account]
	Amount int64
}

func applyCredit(a account, c credit) account { a.Balance += c.Amount; return a }

// bank opens two accounts on b, passes them to work, and closes b.
func (s *subject) bank(b storage.Backend, work func(from, to *mvu.Store[account])) {
	p := mvu.NewProvider(
		mvu.Use(persist.New(b, persist.SnapshotEvery(5), persist.KeepHistory(10, 1<<20))),
		mvu.OnError(func(err error) { assert.NoError(s.t, err) }))
	defer func() { assert.NoError(s.t, p.Close()) }()
	from, err := mvu.NewStore(p, "from", account{1<<53 + 1}, mvu.On(applyCredit))
	require.NoError(s.t, err)
	to, err := mvu.NewStore(p, "to", account{}, mvu.On(applyCredit))
	require.NoError(s.t, err)
	work(from, to)
}

// transfer moves 40 between the accounts, from several goroutines.
func (s *subject) transfer(from, to *mvu.Store[account]) {
	var tellers sync.WaitGroup
	for range 4 {
		tellers.Go(func() {
			for range 10 {
				assert.NoError(s.t, mvu.DispatchAll(s.t.Context(), mvu.To(from, credit{Amount: -1}), mvu.To(to, credit{Amount: 1})))
			}
		})
	}
	tellers.Wait()
}

func (s *subject) moved(amount int64) func(from, to *mvu.Store[account]) {
	return func(from, to *mvu.Store[account]) {
		assert.Equal(s.t, []account{{1<<53 + 1 - amount}, {amount}}, []account{from.State(), to.State()})
	}
}

func restoresStores(s *subject) {
	for range 2 {
		s.bank(s.Backend, s.transfer)
		s.reopen()
	}
	r, err := journal.NewReader(s, journal.Options{})
	require.NoError(s.t, err)
	report, err := r.Verify(s.t.Context())
	require.NoError(s.t, err)
	assert.Equal(s.t, 2, report.Stores)
	s.bank(s.Backend, s.moved(80))
}

func exportsAndImports(s *subject) {
	export := func(source storage.Source) []byte {
		r, err := journal.NewReader(source, journal.Options{})
		require.NoError(s.t, err)
		var out bytes.Buffer
		_, err = r.Export(s.t.Context(), &out)
		require.NoError(s.t, err)
		return out.Bytes()
	}
	var original []byte
	elsewhere := memory.New()
	s.bank(elsewhere, func(from, to *mvu.Store[account]) {
		s.transfer(from, to)
		original = export(elsewhere)
	})
	_, err := journal.Import(s.t.Context(), s, bytes.NewReader(original))
	require.NoError(s.t, err)
	s.reopen()
	assert.Equal(s.t, string(original), string(export(s)))
	s.bank(s.Backend, s.moved(40))
}

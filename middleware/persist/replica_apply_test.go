package persist_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/mvu"
)

func TestFieldsThatAreNotStoredDoNotSetNodesApart(t *testing.T) {
	type meter struct {
		Total int
		Bonus int `json:"-"`
	}
	type boost struct {
		mvu.Cmd[meter]
		By int `json:"-"`
	}
	type tick struct{ mvu.Cmd[meter] }
	reducers := []mvu.StoreOption[meter]{
		mvu.On(func(m meter, c boost) meter { m.Bonus = c.By; return m }),
		mvu.On(func(m meter, _ tick) meter { m.Total += 1 + m.Bonus; return m }),
	}
	h := newHub(t)
	a, b := h.join(), h.join()
	here, there := open(a.app, "m", meter{}, reducers...), open(b.app, "m", meter{}, reducers...)
	send(t, there, boost{By: 10}, tick{})
	send(t, here, tick{})
	b.catchUp()
	assert.Equal(t, []int{12, 12}, []int{here.State().Total, there.State().Total})
}

func TestAStoppedStoreKeepsSecretsAndSavesNothingWrong(t *testing.T) {
	type unlock struct {
		mvu.Cmd[Counter]
		PIN string `mvu:"secret"`
	}
	encrypt := persist.Encrypt(bytes.Repeat([]byte{7}, 32))
	accept := mvu.On(func(s Counter, _ unlock) Counter { return Counter{s.N + 10} })
	h := newHub(t)
	a, b := h.join(encrypt), h.join(encrypt)
	here := a.counter("c", accept)
	there := b.counter("c", mvu.Try(func(s Counter, c unlock) (Counter, error) { return s, fmt.Errorf("%s is wrong", c.PIN) }))
	require.NoError(t, mvu.Dispatch(here, Add{By: 1}))
	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(here, Add{By: 100}), mvu.To(here, unlock{PIN: "hunter2"})))

	err := mvu.Dispatch(there, Add{By: 1000})
	assert.ErrorIs(t, err, persist.ErrStopped)
	assert.NotContains(t, err.Error(), "hunter2")
	assert.Equal(t, Counter{1}, there.State(), "it has no part of the commit")
	require.NoError(t, b.Provider.Close())
	assert.Len(t, b.takeReported(), 1)
	assert.Equal(t, Counter{111}, h.join(encrypt).counter("c", accept).State())
}

func TestANodeBehindTheLogReplaysWhatIsKeptOrElseJumps(t *testing.T) {
	for keep, want := range map[int][]string{
		100: {"Add 1", "Add 3"},
		0:   {"persist.CatchUp 3"},
	} {
		h := newHub(t)
		a, b := h.join(persist.KeepHistory(keep, 1<<20)), h.join()
		here, there, quiet := a.counter("c"), b.counter("c"), b.counter("quiet")
		var seen []string
		there.Observe(func(c mvu.Change[Counter]) { seen = append(seen, fmt.Sprint(c.Name, " ", c.Next.N)) })
		send(t, here, Add{By: 1}, Add{By: 2})
		require.NoError(t, here.Close())
		h.trim()

		send(t, quiet, Add{By: 5})
		require.NoError(t, b.Idle(t.Context()))
		assert.Equal(t, want, seen)
		send(t, there, Add{By: 10})
		assert.Equal(t, Counter{13}, h.join().counter("c").State())
	}
}

func TestAStoreThatIsDeletedWhileOpenElsewhereStopsThere(t *testing.T) {
	h := newHub(t)
	a, b := h.join(), h.join()
	there := b.counter("c")
	send(t, there, Add{By: 1})
	require.NoError(t, a.journal.Delete(t.Context(), "c"))
	send(t, a.counter("c"), Add{By: 10})
	assert.ErrorIs(t, mvu.Dispatch(there, Add{By: 100}), persist.ErrStopped)
	require.NoError(t, b.Provider.Close())
	assert.Len(t, b.takeReported(), 1)
	assert.Equal(t, Counter{10}, h.join().counter("c").State())
}

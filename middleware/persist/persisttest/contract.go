package persisttest

import (
	"context"
	"errors"
	"io/fs"
	"iter"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/storage"
	"github.com/pawl/pawl/mvu"
)

func startsEmpty(s *subject) {
	s.holds(contents{})
	s.view(func(v storage.View) {
		listed, err := v.Snapshots("a")
		require.NoError(s.t, err)
		assert.Empty(s.t, listed)
		_, err = v.Snapshot("a", storage.SnapshotID{})
		assert.ErrorIs(s.t, err, fs.ErrNotExist)
	})
	own := errors.New("the caller's own")
	assert.ErrorIs(s.t, s.View(s.t.Context(), func(storage.View) error { return own }), own)
}

func keepsEveryByte(s *subject) {
	const base = 1<<53 + 1
	// In order. They trouble paths, subjects, patterns, SQL and folded case.
	names := []string{"%_", "../é/😀", "007", "A", "a", `a "b" 'c';\`, "a.*.>", strings.Repeat("n", 1024)}
	payloads := []storage.Payload{
		{Data: []byte(`{"z":9007199254740993,"a":1.10,"<":"\u00e9é&\u0000"}`)},
		{Data: []byte(`null`)},
		{Data: []byte("{ \"spaced\" :\n1, \"twice\":1 }")},
		{Data: []byte(`{"twice":1,"twice":2}`), Secrets: `[{"fields":{"P":1}},{"secret":true}]`},
		{Data: []byte("\x00\xff\xfe not text"), Codec: "binary"},
		{Data: []byte("123\x00"), Key: "0123456789abcdef"},
		{Codec: "empty"},
		{Data: []byte(`"` + strings.Repeat("x", 200_000) + `"`)},
	}
	want := contents{Stores: names}
	for i, name := range names {
		seq := base + uint64(i)
		r := storage.Record{
			Seq: seq, Prev: seq - 20, Commit: base + 7, Cause: seq - 30, Time: at(seq),
			Store: name, Name: names[len(names)-1-i], IsState: i%2 == 1, Version: i, Payload: payloads[i],
		}
		snap := storage.Snapshot{
			Store: name, SnapshotID: storage.SnapshotID{Seq: seq, Version: i}, Time: at(seq),
			Count: seq + 1, Bytes: seq + 2, CommandSecrets: `{"Login":[{"secret":true}]}`, Payload: payloads[i],
		}
		r.Sum, snap.Sum = r.Checksum(), snap.Checksum()
		want.Records, want.Snapshots, want.Head = append(want.Records, r), append(want.Snapshots, snap), storage.Head{Last: seq, Highest: seq}
	}
	batch := slices.Clone(want.Records)
	s.append(0, batch...)
	clear(batch) // the caller may use its slice again
	s.save(want.Snapshots...)
	s.holds(want)
}

func appendsAtPosition(s *subject) {
	first, second := record("a", "Add", 3), record("a", "Add", 9)
	s.append(0, first)
	s.save(snapshot("b", 5, 0, "5"))
	for _, after := range []uint64{0, 1, 5} { // the position is a Seq, and not a count
		assert.ErrorIs(s.t, s.Append(s.t.Context(), after, []storage.Record{second}), mvu.ErrConflict, "after %d", after)
	}
	s.reopen()
	s.append(3, second)
	s.holds(contents{storage.Head{Last: 9, Highest: 9}, []string{"a", "b"}, []storage.Snapshot{snapshot("b", 5, 0, "5")}, []storage.Record{first, second}})
}

func appendsAllOrNothing(s *subject) {
	var batch []storage.Record
	for seq := range uint64(300) {
		batch = append(batch, record("a", "Add", seq+1))
	}
	assert.Error(s.t, s.Append(s.t.Context(), 0, append(slices.Clone(batch), batch[0])), "its Seqs do not rise")
	s.holds(contents{})
	s.append(0, batch...)
	s.holds(contents{Head: storage.Head{Last: 300, Highest: 300}, Stores: []string{"a"}, Records: batch})
}

func filters(s *subject) {
	s.append(0, record("a", "Add", 1), record("ab", "Add", 2), record("a", "Sub", 4), record("A", "Add", 5), record("a", "Add", 7))
	s.view(func(v storage.View) {
		for _, c := range []struct {
			filter storage.Filter
			want   []uint64
		}{
			{storage.Filter{Store: "a"}, []uint64{1, 4, 7}},
			{storage.Filter{Name: "Sub"}, []uint64{4}},
			{storage.Filter{From: 2, To: 5}, []uint64{2, 4, 5}},
			{storage.Filter{From: 3, To: math.MaxUint64}, []uint64{4, 5, 7}},
			{storage.Filter{From: math.MaxUint64}, nil},
			{storage.Filter{Since: at(2), Until: at(5)}, []uint64{2, 4}},
			{storage.Filter{Since: at(0).AddDate(-1000, 0, 0), Until: at(0).AddDate(1000, 0, 0)}, []uint64{1, 2, 4, 5, 7}},
			{storage.Filter{Store: "a", Name: "Add", From: 2}, []uint64{7}},
			{storage.Filter{Store: "absent"}, nil},
		} {
			var got []uint64
			for _, r := range s.records(v, c.filter) {
				got = append(got, r.Seq)
			}
			assert.Equal(s.t, c.want, got, "%+v", c.filter)
		}
		for _, err := range v.Records(storage.Filter{}) { // a caller may stop early, and may ask for more meanwhile
			require.NoError(s.t, err)
			assert.Len(s.t, s.records(v, storage.Filter{}), 5)
			break
		}
	})
}

func ordersSnapshots(s *subject) {
	want := []storage.Snapshot{snapshot("a", 0, 0, "0"), snapshot("a", 9, 0, `"new"`), snapshot("a", 9, 2, "2"), snapshot("a", 10, 2, "3")}
	s.save(want[3], snapshot("a", 9, 0, `"old"`), want[0], want[2], want[1])
	s.holds(contents{Head: storage.Head{Highest: 10}, Stores: []string{"a"}, Snapshots: want})
}

func drops(s *subject) {
	records := []storage.Record{record("a", "Add", 1), record("b", "Add", 2), record("a", "Add", 3), record("a", "Add", 4)}
	a0, a3, a4, b0 := snapshot("a", 0, 0, "0"), snapshot("a", 3, 0, "3"), snapshot("a", 4, 0, "4"), snapshot("b", 0, 0, "0")
	head := storage.Head{Last: 4, Highest: 4}
	s.append(0, records...)
	s.save(a0, a3, b0)
	require.NoError(s.t, s.Save(s.t.Context(), a4, storage.Drop{Records: 3, Snapshots: []storage.SnapshotID{{}, {Seq: 2}}}))
	s.holds(contents{head, []string{"a", "b"}, []storage.Snapshot{a3, a4, b0}, []storage.Record{records[1], records[3]}})

	require.NoError(s.t, s.Delete(s.t.Context(), "a"))
	require.NoError(s.t, s.Delete(s.t.Context(), "absent"))
	s.holds(contents{head, []string{"b"}, []storage.Snapshot{b0}, records[1:2]})
}

func headNeverFalls(s *subject) {
	ctx := s.t.Context()
	s.append(0, record("a", "Add", 4))
	require.NoError(s.t, s.Save(ctx, snapshot("a", 6, 0, "6"), storage.Drop{Records: 6}))
	require.NoError(s.t, s.Delete(ctx, "a"))
	s.holds(contents{Head: storage.Head{Last: 4, Highest: 6}})
	require.NoError(s.t, s.Advance(ctx, 20))
	require.NoError(s.t, s.Advance(ctx, 10))
	s.holds(contents{Head: storage.Head{Last: 4, Highest: 20}})
	s.append(4, record("a", "Add", 21))
}

func entriesOf(c contents, failure error) iter.Seq2[storage.Entry, error] {
	return func(yield func(storage.Entry, error) bool) {
		for _, snap := range c.Snapshots {
			if !yield(storage.Entry{Snapshot: &snap}, nil) {
				return
			}
		}
		for _, r := range c.Records {
			if !yield(storage.Entry{Record: &r}, nil) {
				return
			}
		}
		if failure != nil {
			yield(storage.Entry{}, failure)
		}
	}
}

func fills(s *subject) {
	ctx, failure := s.t.Context(), errors.New("the source failed")
	want := contents{
		storage.Head{Last: 8, Highest: 11}, []string{"a", "b"},
		[]storage.Snapshot{snapshot("a", 0, 0, "0"), snapshot("b", 9, 1, "9")},
		[]storage.Record{record("a", "Add", 2), record("a", "Add", 5)},
	}
	require.ErrorIs(s.t, s.Fill(ctx, want.Head, entriesOf(want, failure)), failure)
	s.holds(contents{})
	require.NoError(s.t, s.Fill(ctx, want.Head, entriesOf(want, nil)))
	assert.ErrorIs(s.t, s.Fill(ctx, want.Head, entriesOf(want, nil)), fs.ErrExist)
	s.append(8, record("a", "Add", 12))
	want.Head, want.Records = storage.Head{Last: 12, Highest: 12}, append(want.Records, record("a", "Add", 12))
	s.holds(want)
}

func viewsAreStable(s *subject) {
	want := contents{storage.Head{Last: 1, Highest: 1}, []string{"a"}, []storage.Snapshot{snapshot("a", 0, 0, "0")}, []storage.Record{record("a", "Add", 1)}}
	s.save(want.Snapshots...)
	s.append(0, want.Records...)
	s.view(func(v storage.View) {
		s.append(1, record("a", "Add", 2), record("b", "Add", 3))
		s.save(snapshot("a", 2, 0, "2"))
		assert.Equal(s.t, want, s.read(v))
	})
}

func racingAppends(s *subject) {
	results := make([]error, 8)
	var racers sync.WaitGroup
	for i := range results {
		racers.Go(func() { results[i] = s.Append(s.t.Context(), 0, []storage.Record{record("a", "Add", uint64(i+1))}) })
	}
	racers.Wait()
	var won []storage.Record
	for i, err := range results {
		if err == nil {
			won = append(won, record("a", "Add", uint64(i+1)))
		} else {
			assert.ErrorIs(s.t, err, mvu.ErrConflict)
		}
	}
	require.Len(s.t, won, 1)
	s.holds(contents{Head: storage.Head{Last: won[0].Seq, Highest: won[0].Seq}, Stores: []string{"a"}, Records: won})
}

func refusesWork(s *subject) {
	refuses := func(ctx context.Context, t *testing.T) {
		assert.Error(t, s.Append(ctx, 0, []storage.Record{record("a", "Add", 1)}))
		assert.Error(t, s.Save(ctx, snapshot("a", 1, 0, "1"), storage.Drop{}))
		assert.Error(t, s.Advance(ctx, 1))
		assert.Error(t, s.Delete(ctx, "a"))
		assert.Error(t, s.Fill(ctx, storage.Head{Highest: 1}, entriesOf(contents{}, nil)))
		assert.Error(t, s.View(ctx, func(storage.View) error { return nil }))
	}
	cancelled, cancel := context.WithCancel(s.t.Context())
	cancel()
	refuses(cancelled, s.t)
	s.close()
	refuses(s.t.Context(), s.t)
	s.reopen()
	s.holds(contents{})
}

package inspector

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pawl/pawl/devtools"
)

const (
	maxBuckets  = 120
	maxReducers = 100
)

// A tally sums up some entries.
type tally struct {
	Count    int           `json:"count"`
	Rejected int           `json:"rejected"`
	Total    time.Duration `json:"total"`
	Longest  time.Duration `json:"longest"`
	Slowest  uint64        `json:"slowest"` // the entry that took Longest
	First    uint64        `json:"first"`
	Last     uint64        `json:"last"`
}

func (t *tally) add(e devtools.Entry) {
	t.Count++
	t.Total += e.Duration
	t.First, t.Last = cmp.Or(t.First, e.ID), e.ID
	if e.Error != "" {
		t.Rejected++
	}
	if e.Duration > t.Longest || t.Slowest == 0 {
		t.Longest, t.Slowest = e.Duration, e.ID
	}
}

type reducerTally struct {
	tally
	Store string `json:"store"`
	Name  string `json:"name"`
}

type timeline struct {
	Start    time.Time       `json:"start"`
	Step     time.Duration   `json:"step"` // the length of a bucket
	Buckets  []tally         `json:"buckets"`
	Reducers []*reducerTally `json:"reducers"` // slowest first
}

// timeline covers the span of milliseconds up to the last entry, or with none the whole log.
func (h *Handler) timeline(q *request) (any, error) {
	t := timeline{Buckets: []tally{}, Reducers: []*reducerTally{}}
	oldest := slices.Collect(q.log.Entries(devtools.Query{Limit: 1}))
	newest := slices.Collect(q.log.Entries(devtools.Query{Limit: 1, NewestFirst: true}))
	if len(oldest) == 0 || len(newest) == 0 {
		return t, nil
	}
	selected := devtools.Query{Before: newest[0].ID + 1}
	start, end := oldest[0].Time, newest[0].Time
	if span := q.numbers["span"]; span != 0 && int64(span) < end.Sub(start).Milliseconds() {
		start = end.Add(-time.Duration(span) * time.Millisecond)
		selected.Since = start
	}
	t.Step = stepFor(end.Sub(start))
	t.Start = start.Truncate(t.Step) // so that the bars keep their edges as the log grows
	bucketOf := func(at time.Time) int { return int(min(max(at.Sub(t.Start)/t.Step, 0), maxBuckets)) }
	t.Buckets = make([]tally, bucketOf(end)+1)

	reducers := map[[2]string]*reducerTally{}
	for e := range q.log.Entries(selected) {
		t.Buckets[min(bucketOf(e.Time), len(t.Buckets)-1)].add(e) // the clock may have been set back
		key := [2]string{e.Store, e.Name}
		if reducers[key] == nil {
			reducers[key] = &reducerTally{Store: e.Store, Name: e.Name}
		}
		reducers[key].add(e)
	}
	t.Reducers = slices.AppendSeq(t.Reducers, maps.Values(reducers))
	slices.SortFunc(t.Reducers, func(a, b *reducerTally) int {
		return cmp.Or(cmp.Compare(b.Longest, a.Longest), cmp.Compare(b.Count, a.Count), cmp.Compare(a.First, b.First))
	})
	t.Reducers = t.Reducers[:min(len(t.Reducers), maxReducers)]
	return t, nil
}

// stepFor returns the shortest round step that covers span in maxBuckets.
func stepFor(span time.Duration) time.Duration {
	for decade := time.Millisecond; ; decade *= 10 {
		for _, step := range []time.Duration{decade, 2 * decade, 5 * decade} {
			if span/step < maxBuckets {
				return step
			}
		}
	}
}

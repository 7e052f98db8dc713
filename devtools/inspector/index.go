package inspector

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/pawl/pawl/devtools"
)

// A filter selects the entries of the list.
type filter struct {
	devtools.Query
	hidden []string // names of commands
}

// matches is the entries that pass a filter.
type matches struct {
	count int
	first uint64   // if all pass, their IDs run from here
	ids   []uint64 // otherwise
}

func (m matches) at(offset int) uint64 {
	if m.ids == nil {
		return m.first + uint64(offset)
	}
	return m.ids[offset]
}

func (m matches) offsetOf(id uint64) int {
	if m.ids == nil {
		return int(min(max(id, m.first)-m.first, uint64(m.count)))
	}
	offset, _ := slices.BinarySearch(m.ids, id)
	return offset
}

// An index is what a filter has found so far. With it, scrolling and following a
// search look only at the entries that are new.
type index struct {
	key     string
	ids     []uint64
	through uint64
}

const maxIndexes = 4

// indexes keeps the indexes that were used last, oldest first.
type indexes struct {
	mu   sync.Mutex
	kept []index
}

func (x *indexes) get(key string) index {
	x.mu.Lock()
	defer x.mu.Unlock()
	if i := slices.IndexFunc(x.kept, func(k index) bool { return k.key == key }); i >= 0 {
		found := x.kept[i]
		found.ids = slices.Clip(found.ids) // two requests may extend it at once
		return found
	}
	return index{key: key}
}

func (x *indexes) put(latest index) {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.kept = append(slices.DeleteFunc(x.kept, func(k index) bool { return k.key == latest.key }), latest)
	x.kept = slices.Delete(x.kept, 0, max(0, len(x.kept)-maxIndexes))
}

func (s *source) matching(ctx context.Context, f filter) (matches, error) {
	status := s.log.Status()
	if f.Query == (devtools.Query{}) && len(f.hidden) == 0 {
		return matches{count: int(status.Last + 1 - status.First), first: status.First}, nil
	}
	x := s.indexes.get(fmt.Sprintf("%q %q %q %q %d %q", f.Text, f.Store, f.Name, f.Outcome, f.MinDuration, f.hidden))
	defer func() { s.indexes.put(x) }() // a search that was cut short goes on from there

	const stretch = 4096 // entries between two looks at ctx
	for x.through = max(x.through, status.First-1); x.through < status.Last; x.through = f.Before - 1 {
		if err := ctx.Err(); err != nil {
			return matches{}, err
		}
		f.After, f.Before = x.through, min(x.through+stretch, status.Last)+1
		for e := range s.log.Entries(f.Query) {
			if !slices.Contains(f.hidden, e.Name) {
				x.ids = append(x.ids, e.ID)
			}
		}
	}
	dropped, _ := slices.BinarySearch(x.ids, status.First)
	x.ids = x.ids[dropped:]
	return matches{count: len(x.ids), ids: x.ids}, nil
}

package register

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/task"
)

var ordered = mvu.Memo(func(s S) []int { return s.Nums }, func(nums []int) []int {
	slices.Sort(nums) // want `^selector writes into nums,`
	return nums
})

func derived(ctx context.Context, p *mvu.Provider, store *mvu.Store[S]) {
	slices.Reverse(ordered(store.State())) // want `mvu.Memo\(\),`
	nums := mvu.Select(store, func(s S) []int {
		return append(s.Nums, 0) // want `^selector appends to s.Nums,`
	})
	mvu.SelectFunc(store, func(s S) []int { return s.Nums }, func(a, b []int) bool {
		slices.Sort(b) // want `^selector writes into b,`
		return slices.Equal(a, b)
	})
	clear(nums.State())                        // want `nums.State\(\),`
	nums.Subscribe(func(n []int) { clear(n) }) // want `^observer writes into n,`

	sum := mvu.Derive(p, "sum", func(r *mvu.Reader) []int {
		clear(store.Read(r).Nums) // want `store.Read\(\).Nums,`
		if s, ok := mvu.Find[S](r, "other"); ok {
			clear(s.Nums) // want `Nums,`
		}
		_ = store.State() // want `^derived value reads a store`
		return slices.Sorted(slices.Values(nums.Read(r)))
	})
	got, _ := sum.Get()
	clear(got) // want `sum.Get\(\),`
	for n := range sum.Watch(ctx) {
		clear(n) // want `sum.Watch`
	}
}

func options(store *mvu.Store[S]) []mvu.StoreOption[S] {
	return []mvu.StoreOption[S]{
		mvu.Subscriptions(func(s S) map[string]mvu.Effect[S] {
			_ = time.Now() // want `^subscriptions function uses the clock`
			running := map[string]mvu.Effect[S]{}
			running["tick"] = mvu.Every(time.Second, func(time.Time) mvu.Command[S] { return C{I: time.Now().Second()} })
			running["follow"] = mvu.Follow("follow", store.Watch, func(S) mvu.Command[S] { return nil })
			return running
		}),
		mvu.Repair(func(s S) mvu.Command[S] {
			clear(s.ByID) // want `^repair function writes into s.ByID,`
			return nil
		}),
		mvu.React(store, func(_ S, c C) mvu.Command[S] {
			clear(c.Nums) // want `^reaction writes into c.Nums, which is shared with the command`
			return nil
		}),
		mvu.Lifecycle[S]{
			Change: func(_, next S) mvu.Effect[S] {
				fmt.Println(next) // want `^lifecycle hook does I/O`
				return nil
			},
			Close: func(s S) {
				fmt.Println(s)
				clear(s.Nums) // want `^observer writes into s.Nums,`
			},
		},
	}
}

type Many map[int]S

var _ = mvu.EachFunc("many",
	func(m Many) iter.Seq2[int, S] { return maps.All(m) },
	func(m Many, k int) (S, bool) { s, ok := m[k]; return s, ok },
	func(m Many, k int, s S) Many {
		m[k] = s // want `^accessor writes into m,`
		return m
	},
	mvu.On(named))

type Page struct{ Body task.Value[[]byte] }

type Load struct{ mvu.Cmd[Page] }

var loading = task.New("body", func(p *Page) *task.Value[[]byte] { return &p.Body })

// The work of a task runs in an effect.
var _ = mvu.Update(func(p Page, _ Load) (Page, mvu.Effect[Page], error) {
	return loading.Restart(p, func(context.Context) ([]byte, error) { return os.ReadFile("page") })
})

package register

import (
	"context"
	"io"
	"slices"
	"testing"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/bind/teamvu"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
)

func plugins(ctx context.Context, t *testing.T, store *mvu.Store[S], link *teamvu.Link) {
	history, _ := undo.Track(store, undo.Options[S]{
		Skip: func(c undo.Change[S]) bool {
			slices.Sort(c.Next.Nums) // want `^undo rule writes into c.Next.Nums,`
			return false
		},
		Group: func(last, _ undo.Change[S]) bool {
			clear(last.Prev.ByID) // want `^undo rule writes into last.Prev.ByID,`
			return false
		},
	})
	_, _ = httpmvu.HTML(store, func(w io.Writer, s S) error {
		slices.Sort(s.Nums) // want `^render function writes into s.Nums,`
		_, err := w.Write(nil)
		return err
	})
	mvu.On(func(s S, c C) S {
		_ = history.Undo(ctx)           // want `^reducer dispatches.*History.Undo`
		link.Dispatch(mvu.To(store, c)) // want `^reducer dispatches.*Link.Dispatch`
		mvutest.Send(t, store, c, nil)  // want `^reducer dispatches.*mvutest.Send`
		return s
	})
	mvutest.Send(t, store, C{}, func(draft *S) { draft.Nums[0] = 1 })
}

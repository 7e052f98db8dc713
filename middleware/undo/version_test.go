package undo_test

import (
	"errors"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/peer"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

var (
	errDisk    = errors.New("the disk is full")
	errRefused = errors.New("cannot be stored")
)

// disk is a journal whose writes a test decides. It refuses the line "bad".
type disk struct{ write func() error }

func (d *disk) Wrap(next mvu.Handler) mvu.Handler { return next }

func (d *disk) Prepare(calls []*mvu.Call) (any, error) {
	if calls[0].Command() == (Write{Line: "bad"}) {
		return nil, errRefused
	}
	return true, nil
}

func (d *disk) Write([]any) error {
	if d.write == nil {
		return nil
	}
	return d.write()
}

// inFlight runs fns one after another, each while those before it wait for the
// disk. first is the outcome of the first write; later ones succeed.
func (d *disk) inFlight(first func() error, fns ...func() error) []error {
	release := make(chan struct{})
	d.write = func() error {
		d.write = nil
		<-release
		return first()
	}
	errs := make([]error, len(fns))
	for i, fn := range fns {
		go func() { errs[i] = fn() }()
		synctest.Wait()
	}
	close(release)
	synctest.Wait()
	return errs
}

func onDisk(t *testing.T, test func(t *testing.T, e editor, d *disk)) {
	synctest.Test(t, func(t *testing.T) {
		d := new(disk)
		test(t, newEditor(t, undo.Options[Doc]{}, d), d)
	})
}

func (e editor) writing(line string) func() error {
	return func() error { return mvu.Dispatch(e.doc, Write{Line: line}) }
}

func (e editor) undoing() error { return e.history.Undo(e.t.Context()) }

func TestAnUndoTakesBackTheCommandInFlightBeforeIt(t *testing.T) {
	onDisk(t, func(t *testing.T, e editor, d *disk) {
		errs := d.inFlight(func() error {
			assert.Zero(t, e.history.Status().State(), "nothing is published yet")
			return nil
		}, e.writing("a"), e.writing("b"), e.undoing, e.writing("c"), e.writing("d"), e.undoing)
		require.NoError(t, errors.Join(errs...))
		e.is(lines("a", "c"), 2, 1)
	})
}

func TestAFailedWriteLeavesTheHistory(t *testing.T) {
	onDisk(t, func(t *testing.T, e editor, d *disk) {
		e.do(Write{Line: "a"}, Write{Line: "b"})
		e.undo()
		for _, err := range d.inFlight(func() error { return errDisk }, e.undoing, e.writing("c"), e.writing("d")) {
			assert.ErrorIs(t, err, errDisk)
		}
		e.is(lines("a"), 1, 1)
		e.redo()
		e.is(lines("a", "b"), 2, 0)
	})
}

func TestACommitRefusedAmongThoseInFlightIsNoStep(t *testing.T) {
	onDisk(t, func(t *testing.T, e editor, d *disk) {
		errs := d.inFlight(func() error { return nil }, e.writing("a"), e.writing("bad"), e.undoing)
		assert.Equal(t, []error{nil, errRefused, nil}, errs)
		e.is(Doc{}, 0, 1)
	})
}

func TestAnUndoThatIsOvertakenKeepsTheOtherNodesChange(t *testing.T) {
	onDisk(t, func(t *testing.T, e editor, d *disk) {
		e.do(Write{Line: "a"})
		errs := d.inFlight(func() error {
			assert.NoError(t, peer.Commit(e.p, 2, mvu.To(e.doc, Write{Line: "theirs"})))
			return mvu.ErrConflict
		}, e.undoing)
		assert.ErrorIs(t, errs[0], undo.ErrEmpty)
		e.is(lines("a", "theirs"), 0, 0)

		e.do(Write{Line: "b"})
		e.undo()
		e.is(lines("a", "theirs"), 0, 1)
	})
}

func TestAConflictOverAnotherStoreIsOnlyARetry(t *testing.T) {
	onDisk(t, func(t *testing.T, e editor, d *disk) {
		other, err := mvu.NewStore(e.p, "other", Doc{}, editing)
		require.NoError(t, err)
		e.do(Write{Line: "a"}, Write{Line: "b"}, Write{Line: "c"})
		errs := d.inFlight(func() error {
			assert.NoError(t, peer.Commit(e.p, 4, mvu.To(other, Write{Line: "theirs"})))
			return mvu.ErrConflict
		}, e.undoing, e.undoing)
		require.NoError(t, errors.Join(errs...))
		e.is(lines("a"), 1, 2)
	})
}

// peek runs when a state is published but the middleware after it does not know.
type peek func()

func (p peek) Committed([]*mvu.Call) { p() }

func (p peek) Wrap(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		c.OnDone(func(*mvu.Call, error) { p() })
		return next(c)
	}
}

func TestTheStatusIsRightFromTheMomentOfPublishing(t *testing.T) {
	var e editor
	seen := map[int]undo.Status{}
	e = editorOn(t, newProvider(t, peek(func() {
		done := make(chan struct{})
		go func() {
			defer close(done)
			seen[e.doc.State().Zoom] = e.history.Status().State()
		}()
		<-done
	}), undo.Middleware()), undo.Options[Doc]{})

	e.do(Zoom{By: 1}, Zoom{By: 1})
	require.NoError(t, peer.Commit(e.p, 3, mvu.To(e.doc, Zoom{By: 1})))
	assert.Equal(t, map[int]undo.Status{1: {Undos: 1}, 2: {Undos: 2}, 3: {}}, seen)
}

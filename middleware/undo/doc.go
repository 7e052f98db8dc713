// Package undo gives a store undo and redo.
//
// Pass [Middleware] to the provider, and call [Track] for each store that needs
// a [History]. Reducers and states need no change.
//
// An undo is a new commit, an [mvu.Set] of an earlier state, so observers,
// middleware and the journal see it like any other. The history itself is kept
// in memory, and starts empty after a restart.
//
// An undo never takes back a change that is not in the history. See
// [Options].Skip for the commands that are left out on purpose. A command that
// another node commits to the store empties its history.
package undo

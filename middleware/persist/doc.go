// Package persist keeps stores across restarts. It journals each command before
// Dispatch returns, takes snapshots in the background, and gives NewStore the
// state that was live.
//
//	db, err := sqlite.Open("app.db")
//	...
//	p := mvu.NewProvider(mvu.Use(persist.New(db)))
//	defer p.Close() // closes db too
//
// Every store is journaled unless one of its options says otherwise: see [Skip],
// [SnapshotOnly] and [In]. To change a type that is already stored, see [Migrate].
//
// The back ends are the packages sqlite, jsonfile and memory, and jetstream for
// stores that several nodes share. Package journal
// reads their data without the app, and package storage has the errors that tell
// a damaged file from a wrong key.
package persist

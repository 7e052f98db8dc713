// Package inspector shows a recorder's log in a browser: every command, the
// states and diffs, which commands changed a value, and what caused them.
//
//	rec := devtools.NewRecorder()
//	p := mvu.NewProvider(mvu.Use(rec))
//	ui, err := inspector.New(rec)
//	mux.Handle("/debug/mvu/", ui)
//
// The page is embedded and fetches nothing from elsewhere. It cannot change the
// app unless [Control] is given, and it answers only on loopback addresses unless
// [Authorize] is. The requests that it makes are its own, and not an API.
package inspector

// Package middleware has the middleware that most programs want: [Log] or [Slog]
// to log commands, [Validate] to refuse malformed ones, and [Guard] to catch
// impure reducers and writes to shared state during development.
//
// Put the log first, so that it sees what the others refuse, and the guard last,
// next to the reducers:
//
//	p := mvu.NewProvider(mvu.Use(
//		middleware.Log(logger),
//		middleware.Validate(),
//		middleware.Guard(),
//	))
package middleware

// Package mvu keeps state that many goroutines share, in the manner of Elm.
//
// A [Store] holds one immutable state. A [Command] is a plain struct that asks
// for a change, and a [Reducer] is the pure function that makes it. A
// [Provider] puts all commands in one order and routes each of them:
//
//	Dispatch → middleware → reducer → commit (journal) → publish → observers
//	                                                        └────→ effects → Dispatch
//
// A first program needs [Cmd], [On], [NewProvider], [NewStore] and [Dispatch].
// Everything in the package is safe to use from any goroutine.
//
// A state is shared with every reader, so a reducer must copy a map or slice
// before changing it, or be registered with [Edit].
package mvu

// To follow one command through the source, read command.go, dispatch.go,
// commit.go, journal.go, deliver.go and runner.go, in that order. direct.go is a
// short cut through the middle three, and engine.go says which lock guards what.

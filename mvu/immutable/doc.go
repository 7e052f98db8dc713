// Package immutable has a [Map], a [List] and a [Set] for large states.
//
// No method changes a collection, other than UnmarshalJSON. One that makes a
// change returns a new collection, which shares nearly all of its memory with the
// old, so a reducer need not clone:
//
//	s.Users = s.Users.Set(c.ID, c.User)
//
// Zero values are empty and ready for use. Collections are safe for concurrent
// use, iterate in a fixed order, and marshal to plain JSON objects and arrays.
//
// The == operator tells whether two collections are one version, not whether they
// have the same entries. Elements are held as given: a slice, map or pointer
// inside one is shared by all versions, and must not be written.
package immutable

// Package value holds all of Pawl's reflection over users' states and commands,
// so that every tool agrees on what a value contains and how its parts are named.
//
//   - Masking: [JSON], [Scrub], [CanHoldSecret] and [SecretsOf].
//   - Comparing: [Equal], [Diff] and [Diverges].
//   - Storing: [FormOf], [UnstoredOf] and [Lost].
//   - Drafts: [Edit].
//   - Noticing writes: [Record].
//   - Estimating memory: [Weigh].
//
// A field path is written as in Go, without the variable: Items[2].Title or
// ByID["k"]. The empty path is the value itself.
//
// Everything here reads unexported fields, and copes with cycles and with any
// depth. Some things are identities rather than data, and are never copied or
// looked into: funcs, channels, and handles. A handle is a pointer to something
// that holds a lock or an atomic, or that belongs to the runtime or the
// operating system, such as *sql.DB, *os.File or *time.Location.
package value

// Package fault makes errors that match a sentinel without repeating its text.
package fault

import "fmt"

type fault struct{ kind, detail error }

func (f *fault) Error() string   { return f.detail.Error() }
func (f *fault) Unwrap() []error { return []error{f.kind, f.detail} }

// Errorf is fmt.Errorf for an error that is also kind.
func Errorf(kind error, format string, args ...any) error {
	return &fault{kind, fmt.Errorf(format, args...)}
}

package middleware

import "github.com/pawl/pawl/mvu"

// misuse stands in for middleware that was given a bad argument. Constructors
// return no error, so that they can be written inside mvu.Use; NewStore reports it.
type misuse struct{ err error }

func (misuse) Wrap(next mvu.Handler) mvu.Handler { return next }

func (m misuse) OpenStore(*mvu.Handle, func(any, uint64) error) error { return m.err }

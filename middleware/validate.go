package middleware

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// ErrInvalid matches, with [errors.Is], the error for a command that [Validate]
// has refused. So does the error that the command's own method returned.
var ErrInvalid = errors.New("middleware: invalid command")

// Validate refuses a command whose method
//
//	Validate() error
//
// returns an error, before it reaches its reducer. Other commands pass. The
// receiver may be a pointer, but it then points to a copy.
//
// Use it for what a command alone can tell, such as an empty title. A rule that
// depends on the state belongs in an [mvu.Try] reducer. Commands that are restored
// or replicated were accepted before, and are not checked again.
func Validate() mvu.Middleware {
	return mvu.MiddlewareFunc(func(next mvu.Handler) mvu.Handler {
		byPointer := map[reflect.Type]bool{} // a provider runs one handler at a time
		return func(c *mvu.Call) error {
			cmd := c.Command()
			if v := validatorOf(cmd, byPointer); v != nil {
				if err := v.Validate(); err != nil {
					text := fmt.Sprintf("%v %s for store %q: %s", ErrInvalid, c.Name(), c.Store(), value.Scrub(err.Error(), cmd))
					return &invalidError{text, err}
				}
			}
			return next(c)
		}
	})
}

type validator interface{ Validate() error }

// validatorOf returns cmd, or a pointer to a copy, if that has the method.
// byPointer remembers which types need the pointer.
func validatorOf(cmd any, byPointer map[reflect.Type]bool) validator {
	if v, ok := cmd.(validator); ok {
		return v
	}
	t := reflect.TypeOf(cmd)
	needed, known := byPointer[t]
	if !known {
		needed = reflect.PointerTo(t).Implements(reflect.TypeFor[validator]())
		byPointer[t] = needed
	}
	if !needed {
		return nil
	}
	p := reflect.New(t)
	p.Elem().Set(reflect.ValueOf(cmd))
	return p.Interface().(validator)
}

// invalidError has its own text, so that a secret quoted by its cause is masked.
type invalidError struct {
	text  string
	cause error
}

func (e *invalidError) Error() string        { return e.text }
func (e *invalidError) Unwrap() error        { return e.cause }
func (e *invalidError) Is(target error) bool { return target == ErrInvalid }

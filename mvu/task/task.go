// Package task keeps the progress of a piece of background work in a state:
// whether it is loading, and what it returned.
package task

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/pawl/pawl/mvu"
)

// Status is how far a task has got.
type Status string

// A task is Idle until it first starts.
const (
	Idle    Status = ""
	Loading Status = "loading"
	Success Status = "success"
	Error   Status = "error"
	Aborted Status = "aborted" // by Abort, or because the process stopped
)

// String returns the status as a word.
func (s Status) String() string {
	if s == Idle {
		return "idle"
	}
	return string(s)
}

// Value is the field to keep in a state. Its zero value is idle.
type Value[T any] struct {
	Status Status
	Data   T      // the last success, which stays while the task loads again or fails
	Err    string // the text of the error, while Status is Error
}

// Task runs the work behind one [Value] in a state S. Declare it once, pass it
// to NewStore, and return its methods' results from an Update reducer.
type Task[S, T any] struct {
	mvu.Reducer[S]
	name string
	at   func(*S) *Value[T]
	part mvu.Part[S, Value[T]]
}

// New returns the task whose value is the field that at addresses, as for
// [mvu.Field]. Its result is a command named "name.Done". A value that is
// loading when its store opens has no work behind it, and is marked Aborted
// before NewStore returns.
func New[S, T any](name string, at func(*S) *Value[T]) Task[S, T] {
	part := mvu.Field(name, at, mvu.Combine(mvu.On(finish[T]), mvu.Repair(interrupted[T])))
	return Task[S, T]{Reducer: part.Reducer, name: name, at: at, part: part}
}

// done is the command that ends a task.
type done[T any] struct {
	mvu.Cmd[Value[T]]
	Status Status
	Data   T
	Err    string
}

func (done[T]) CommandName() string { return "Done" }

func finish[T any](v Value[T], c done[T]) Value[T] {
	if v.Status, v.Err = c.Status, c.Err; c.Status == Success {
		v.Data = c.Data
	}
	return v
}

func interrupted[T any](v Value[T]) mvu.Command[Value[T]] {
	if v.Status != Loading {
		return nil
	}
	return done[T]{Status: Aborted}
}

// Start marks the task as loading and runs work, unless it is loading already.
func (t Task[S, T]) Start(s S, work func(context.Context) (T, error)) (S, mvu.Effect[S], error) {
	if t.at(&s).Status == Loading {
		return s, nil, nil
	}
	return t.Restart(s, work)
}

// Restart marks the task as loading and runs work, cancelling any that is under
// way: the latest wins.
func (t Task[S, T]) Restart(s S, work func(context.Context) (T, error)) (S, mvu.Effect[S], error) {
	v := t.at(&s)
	v.Status, v.Err = Loading, ""
	return s, mvu.Latest(t.key(), mvu.Run(t.name, func(ctx context.Context, send mvu.Send[S]) error {
		return t.run(ctx, send, work)
	})), nil
}

// Abort cancels the work and marks the task as aborted, if it is loading.
func (t Task[S, T]) Abort(s S) (S, mvu.Effect[S], error) {
	if v := t.at(&s); v.Status == Loading {
		v.Status = Aborted
	}
	return s, mvu.Cancel[S](t.key()), nil
}

// Succeeded returns the command that the task sends when its work returns data.
func (t Task[S, T]) Succeeded(data T) mvu.Command[S] {
	return t.part.Cmd(done[T]{Status: Success, Data: data})
}

// Failed returns the command that the task sends when its work returns err.
func (t Task[S, T]) Failed(err error) mvu.Command[S] {
	return t.part.Cmd(done[T]{Status: Error, Err: strings.ToValidUTF8(err.Error(), "\uFFFD")})
}

func (t Task[S, T]) key() string { return "task " + t.name }

var errPanicked = errors.New("the task panicked")

func (t Task[S, T]) run(ctx context.Context, send mvu.Send[S], work func(context.Context) (T, error)) error {
	returned := false
	defer func() {
		if !returned {
			_ = t.fail(ctx, send, errPanicked) // the panic itself goes on to OnError
		}
	}()
	data, err := work(ctx)
	returned = true
	if err == nil {
		err = send(t.Succeeded(data)) // middleware may refuse the data
	}
	if err != nil {
		return t.fail(ctx, send, err)
	}
	return nil
}

// fail records a failure. While the journal cannot write it keeps trying, since
// a value that stayed loading would make Start do nothing for ever.
func (t Task[S, T]) fail(ctx context.Context, send mvu.Send[S], failure error) error {
	for wait := 10 * time.Millisecond; ; wait = min(2*wait, 5*time.Second) {
		if err := send(t.Failed(failure)); !errors.Is(err, mvu.ErrWriteFailed) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}

package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pawl/pawl/mvu"
)

// ErrQuota is the error for a command that came too soon.
var ErrQuota = errors.New("quota: too many commands")

type userKey struct{}

// WithUser marks the commands that are dispatched with the context as a user's.
func WithUser(ctx context.Context, user string) context.Context {
	return context.WithValue(ctx, userKey{}, user)
}

// Limit is a store option that allows each user so many commands a minute.
func Limit[S any](perMinute int) mvu.StoreOption[S] { return mvu.Annotate[S](limit(perMinute)) }

type limit int

// Quota is middleware that enforces each store's Limit. It needs no mutex,
// because a provider runs handlers and hooks one at a time.
type Quota struct{ stores map[*mvu.Handle]*window }

// window is one store's use in the present minute.
type window struct {
	limit int
	start time.Time
	used  map[string]int
}

// NewQuota returns the middleware, for one provider.
func NewQuota() *Quota { return &Quota{stores: map[*mvu.Handle]*window{}} }

// OpenStore notes the limit of a store that has one.
func (q *Quota) OpenStore(store *mvu.Handle, _ func(any, uint64) error) error {
	for _, setting := range store.Annotations() {
		if n, ok := setting.(limit); ok {
			q.stores[store] = &window{limit: int(n)}
		}
	}
	return nil
}

// CloseStore forgets the store.
func (q *Quota) CloseStore(store *mvu.Handle) error {
	delete(q.stores, store)
	return nil
}

// Wrap vetoes a command that is over its user's quota.
func (q *Quota) Wrap(next mvu.Handler) mvu.Handler {
	return func(c *mvu.Call) error {
		w := q.stores[c.Handle()]
		user, known := c.Context().Value(userKey{}).(string)
		if w == nil || !known || c.Cause() != 0 { // what effects send is free
			return next(c)
		}
		if time.Since(w.start) >= time.Minute {
			w.start, w.used = time.Now(), map[string]int{}
		}
		used := w.used
		if used[user] >= w.limit {
			return fmt.Errorf("%w: %s may send %d a minute to %s; try again later", ErrQuota, user, w.limit, c.Store())
		}
		used[user]++
		c.OnDone(func(_ *mvu.Call, err error) {
			if err != nil { // the reducer, a later step or the disk refused it
				used[user]--
			}
		})
		return next(c)
	}
}

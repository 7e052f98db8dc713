package mvu

import (
	"reflect"
)

// route is one store's way to the reducer of one command type. It knows that
// type, so the command need not be put in an interface, which allocates.
type route[S any, C Command[S]] struct {
	rule   *rule[S]
	on     func(S, C) S // nil unless the reducer came from On
	update func(S, C) (S, Effect[S], error)
	bare   bool // it needs no Call: update returns no effect, and there is no middleware

	cmd C // that of the Call under way, if any; guarded by the head lock
}

// anyRoute is a route without its command's type.
type anyRoute[S any] interface {
	ruleOf() *rule[S]
	command() any
	run(c *typedCall[S]) (Effect[S], error)
}

// findRoute returns the route for C, or nil if the direct path cannot take such a
// command. The caller holds the head lock.
func findRoute[S any, C Command[S]](s *Store[S]) *route[S, C] {
	if !s.handle.direct.Load() {
		return nil
	}
	found := s.byType[typeKey(reflect.TypeFor[C]())]
	r, ok := found.(*route[S, C])
	if ok {
		s.recent = found
	}
	return r
}

// endDirect shuts the store's direct path for good. The caller holds the head lock.
func (s *Store[S]) endDirect() {
	s.handle.direct.Store(false)
	s.recent = nil
}

func (r *route[S, C]) ruleOf() *rule[S] { return r.rule }
func (r *route[S, C]) command() any     { return r.cmd }

// run is rule.run for the command that the route holds.
func (r *route[S, C]) run(c *typedCall[S]) (effect Effect[S], err error) {
	returned := false
	defer func() {
		if returned {
			return
		}
		if v := recover(); v != nil {
			err = panicked(v, "reducer", c.Store(), r.rule.name, c.prev, r.cmd)
		}
	}()
	if r.on != nil {
		c.next = r.on(c.prev, r.cmd)
	} else {
		c.next, effect, err = r.update(c.prev, r.cmd)
	}
	returned = true
	return effect, err
}

package mvu

import "github.com/pawl/pawl/internal/goroutine"

// callBody is the part of a Call that needs the state's type.
type callBody interface {
	name() string
	dispatched() any
	command() any
	payload() any
	isSet() bool
	prevState() any
	nextState() any
	rewrite(cmd any) error
	run() (*effect, error)

	advance() // moves the head on
	retreat() // moves it back
	publish(owner goroutine.ID)
	release() // leaves it to the store for its next command
}

// typedCall holds a Call and its states in one allocation.
type typedCall[S any] struct {
	Call
	typed      *Store[S]
	rule       *rule[S]
	cmd        any // a Command[S]; nil for as long as the route has it
	route      anyRoute[S]
	prev, next S
}

// newCall starts a call on the head. The caller holds the head lock.
func (s *Store[S]) newCall(cmd any) (*Call, error) {
	r, err := s.find(cmd, s.Name())
	if err != nil {
		return nil, err
	}
	c := s.takeCall()
	c.rule, c.cmd, c.prev = r, cmd, s.head
	return &c.Call, nil
}

func (s *Store[S]) takeCall() *typedCall[S] {
	c := s.spareCall
	if s.spareCall = nil; c == nil {
		c = &typedCall[S]{typed: s}
		c.store, c.body = &s.handle, c
	}
	c.seq, c.reduced, c.partial, c.sealed = 0, false, false, false
	c.onDone, c.extras = nil, nil // a late FollowUp must not join this command
	return c
}

func (c *typedCall[S]) release() {
	var none S
	c.cmd, c.route, c.prev, c.next, c.sealed = nil, nil, none, none, true
	c.ctx, c.lineage, c.effect, c.extras = nil, nil, nil, nil
	c.typed.spareCall = c
}

func (c *typedCall[S]) name() string   { return c.rule.name }
func (c *typedCall[S]) prevState() any { return c.prev }
func (c *typedCall[S]) nextState() any { return c.next }
func (c *typedCall[S]) advance()       { c.typed.head = c.next }
func (c *typedCall[S]) retreat()       { c.typed.head = c.prev }

func (c *typedCall[S]) dispatched() any {
	if c.cmd == nil && c.route != nil {
		c.cmd = c.route.command()
	}
	return c.cmd
}

func (c *typedCall[S]) command() any {
	if n, ok := c.dispatched().(nested[S]); ok {
		return n.innermost
	}
	return c.cmd
}

func (c *typedCall[S]) payload() any {
	if c.rule.toPayload != nil {
		return c.rule.toPayload(c.cmd)
	}
	return c.command()
}

func (c *typedCall[S]) isSet() bool {
	_, ok := c.cmd.(assignment[S])
	return ok
}

func (c *typedCall[S]) rewrite(cmd any) error {
	r, err := c.typed.find(cmd, c.Store())
	if err == nil {
		c.rule, c.cmd, c.route = r, cmd, nil
	}
	return err
}

func (c *typedCall[S]) run() (_ *effect, err error) {
	var effect Effect[S]
	if c.route != nil {
		effect, err = c.route.run(c)
	} else {
		c.next, effect, err = c.rule.run(c.Store(), c.prev, c.cmd)
	}
	if err == nil && c.typed.hooks.follow() {
		effect, err = c.follow(effect)
	}
	if effect == nil || err != nil {
		return nil, err
	}
	return treeOf(effect), nil
}

// publish shows the result to readers, and queues a notice for the observers.
// The caller holds both locks.
func (c *typedCall[S]) publish(owner goroutine.ID) {
	s := c.typed
	s.handle.beforeChange()
	s.state, s.handle.seq = c.next, c.seq
	if len(s.observers.all) == 0 {
		return
	}
	n := s.newNote(owner)
	n.change = Change[S]{
		Seq: c.seq, Cause: c.Cause(), Origin: c.origin,
		Name: c.rule.name, Command: c.cmd.(Command[S]), Prev: c.prev, Next: c.next, Partial: c.partial,
	}
}

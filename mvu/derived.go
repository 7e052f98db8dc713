package mvu

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/pawl/pawl/internal/goroutine"
)

// Derived is a value computed from stores and from other derived values.
type Derived[T any] struct {
	node
	fn    func(*Reader) T
	equal func(a, b T) bool
	value T // the last good one
	live  T // the same, apart from those that rested on the past
}

// node is a Derived without its type. It is guarded by the deriving lock.
type node struct {
	provider *Provider
	name     string
	compute  func(*Reader) (changed bool)

	computed bool
	checked  moment // when it was last known to be up to date
	inputs   []input
	version  uint64 // rises when the value or the error changes
	err      error
	reported bool
	past     bool // it rests on a state from time travel
}

// Derive returns the value that fn computes. fn must be pure, and get its inputs
// with their Read methods or [Find]; which it reads may vary from run to run.
// The name appears in errors.
//
// fn runs only when the value is asked for or has a subscriber, and then only
// if an input has changed: at most once for a commit. All its inputs are from
// one moment. A provider computes one derived value at a time, while commits
// go on. A Derived needs no closing.
func Derive[T any](p *Provider, name string, fn func(*Reader) T) *Derived[T] {
	d := &Derived[T]{node: node{provider: p, name: name}, fn: fn, equal: equal[T]}
	d.compute = func(r *Reader) bool {
		next := d.fn(r)
		if !r.past {
			d.live = next
		}
		if d.computed && d.err == nil && d.equal(d.value, next) {
			return false
		}
		d.value = next
		return true
	}
	return d
}

// Get returns the current value. It fails, returning the last good value, if
// the function or one that it reads panics, or if they form a cycle.
func (d *Derived[T]) Get() (T, error) { return d.get(false, nil) }

// State returns the current value. Where [Derived.Get] fails, State returns the
// last good value and the error goes to [OnError].
func (d *Derived[T]) State() T {
	if d.provider.engine.deriving.HeldBy(goroutine.Current()) {
		panic(abort{errNestedGet})
	}
	v, _ := d.get(false, d.reportOnce)
	return v
}

// Subscribe calls fn with the current value, and then whenever its content has
// changed, under the rules of [Store.Subscribe]. The value is always the latest,
// so when observers lag behind the commits it skips some. Errors go to [OnError].
func (d *Derived[T]) Subscribe(fn func(T)) (cancel func()) {
	return d.subscribe(context.Background(), fn, nil)
}

// Watch is [Store.Watch] for a derived value. It ends when the provider closes.
func (d *Derived[T]) Watch(ctx context.Context) iter.Seq[T] { return latest(ctx, d.subscribe) }

// Read returns the value inside the function given to [Derive], and makes that
// function's result depend on it. If this value has failed, so does that one.
func (d *Derived[T]) Read(r *Reader) T {
	n := &d.node
	r.check(n.provider, "derived value", n.name)
	if err := r.view.cycle(n); err != nil {
		r.inputs = append(r.inputs, input{node: n, unchanged: func(*view) bool { return false }})
		panic(abort{err})
	}
	n.refresh(r.view)
	read := n.version
	r.past = r.past || n.past
	r.inputs = append(r.inputs, input{node: n, unchanged: func(v *view) bool {
		if slices.Contains(v.stack, n) {
			return false
		}
		n.refresh(v)
		return n.version == read
	}})
	if n.err != nil {
		panic(abort{n.err})
	}
	return d.value
}

func (d *Derived[T]) owner() *Provider { return d.provider }

var errNestedGet = errorOf(ErrReentrant, "a derived value was asked for while one was being computed: use its Read method there")

// get brings the value up to date, and calls then, if set, under the same lock.
func (d *Derived[T]) get(past bool, then func()) (T, error) {
	e, self := d.provider.engine, goroutine.Current()
	if e.deriving.HeldBy(self) {
		return d.value, errNestedGet
	}
	e.deriving.LockAs(self)
	defer e.deriving.Unlock()

	e.mu.Lock()
	v := &view{moment: moment{epoch: e.epoch, past: past}, opened: e.opened}
	e.view = v
	e.mu.Unlock()
	defer func() {
		e.mu.Lock()
		e.view = nil
		e.mu.Unlock()
	}()

	d.refresh(v)
	if then != nil {
		then()
	}
	if d.err != nil {
		return d.live, d.err
	}
	return d.value, nil
}

// refresh computes n again if an input has changed. It checks them in the order
// in which they were read, and so never one that the function would now skip.
func (n *node) refresh(v *view) {
	if n.computed && n.checked == v.moment {
		return
	}
	v.stack = append(v.stack, n)
	if !n.computed || slices.ContainsFunc(n.inputs, func(in input) bool { return !in.unchanged(v) }) {
		n.run(v)
	}
	v.stack = v.stack[:len(v.stack)-1]
	n.checked = v.moment
}

func (n *node) run(v *view) {
	r := &Reader{view: v, node: n}
	var changed bool
	err := func() (err error) {
		defer func() {
			switch p := recover().(type) {
			case nil:
			case abort:
				err = p.error
			default:
				err = panicked(p, fmt.Sprintf("derived value %q", n.name), "", "")
			}
		}()
		changed = n.compute(r)
		return nil
	}()
	if changed || err != nil || r.past != n.past {
		n.version++
	}
	n.reported = n.reported && err != nil && err.Error() == n.err.Error()
	n.computed, n.inputs, n.err, n.past, r.view = true, r.inputs, err, r.past, nil
}

// cycle returns an error if n is already being computed.
func (v *view) cycle(n *node) error {
	i := slices.Index(v.stack, n)
	if i < 0 {
		return nil
	}
	var names strings.Builder
	for _, member := range v.stack[i:] {
		fmt.Fprintf(&names, "%q → ", member.name)
	}
	return fmt.Errorf("mvu: derived values read each other in a cycle, %s%q: remove one of these reads", names.String(), n.name)
}

func (n *node) reportOnce() {
	if n.err != nil && !n.reported {
		n.reported = true
		n.provider.engine.report(n.err)
	}
}

package mvu

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"reflect"
)

// lift fits reducers, commands and effects of S to the parts of a P. A field is
// a collection with one element.
type lift[P any, K comparable, S any] struct {
	name  string
	keyed bool
	all   func(P) iter.Seq2[K, S]
	get   func(P, K) (S, bool)
	set   func(P, K, S) P
	rules ruleSet[S]
}

// nested is a command for a part of a P.
type nested[P any] struct {
	Cmd[P]
	name      string
	key       any
	inner     any // a command for the part, which may be nested in turn
	innermost any
	err       error
}

func (l *lift[P, K, S]) command(key K, cmd Command[S]) Command[P] {
	r, err := l.rules.find(cmd, l.name)
	if err != nil {
		return nested[P]{err: err}
	}
	c := nested[P]{name: l.name + "." + r.name, key: key, inner: cmd, innermost: cmd}
	if inner, ok := cmd.(nested[S]); ok {
		c.innermost = inner.innermost
	}
	return c
}

// reducer lifts r, unless err says that the lift is unsound.
func (l *lift[P, K, S]) reducer(r Reducer[S], err error) Reducer[P] {
	lifted := Reducer[P]{err: errors.Join(err, checkName("name of a part", l.name), l.rules.add(r, l.name, false))}
	for _, inner := range r.rules {
		lifted.rules = append(lifted.rules, l.rule(inner))
	}
	for _, fn := range r.subscriptions {
		lifted.subscriptions = append(lifted.subscriptions, func(p P) map[string]Effect[P] {
			wanted := map[string]Effect[P]{}
			for key, s := range l.all(p) {
				for name, e := range fn(s) {
					wanted[l.prefix(key)+name] = l.effect(key, e)
				}
			}
			return wanted
		})
	}
	for _, fn := range r.repairs {
		lifted.repairs = append(lifted.repairs, func(p P) (cmds []Command[P]) {
			for key, s := range l.all(p) {
				for _, cmd := range fn(s) {
					cmds = append(cmds, l.command(key, cmd))
				}
			}
			return cmds
		})
	}
	return lifted
}

func (l *lift[P, K, S]) rule(inner *rule[S]) *rule[P] {
	r := &rule[P]{name: l.name + "." + inner.name, nested: true}
	r.reduce = func(p P, cmd any) (P, Effect[P], error) {
		c := cmd.(nested[P])
		key, _ := c.key.(K)
		s, ok := l.get(p, key)
		if !ok {
			return p, nil, errorOf(ErrNotFound, "%s has no element %v: add it before sending it %s", l.name, key, inner.name)
		}
		s, effect, err := inner.reduce(s, c.inner)
		if err != nil {
			return p, nil, err
		}
		return l.set(p, key, s), l.effect(key, effect), nil
	}
	l.describePayload(r, inner)
	return r
}

// describePayload says how r's commands are stored: a field's as the inner
// command is, and an element's together with its key.
func (l *lift[P, K, S]) describePayload(r *rule[P], inner *rule[S]) {
	innerPayload := func(cmd any) any {
		c := cmd.(nested[P])
		if inner.toPayload != nil {
			return inner.toPayload(c.inner)
		}
		return c.inner
	}
	if !l.keyed {
		var key K
		r.payload, r.toPayload = inner.payload, innerPayload
		r.command = func(payload any) Command[P] { return l.command(key, inner.command(payload)) }
		return
	}
	r.payload = reflect.StructOf([]reflect.StructField{
		{Name: "Key", Type: reflect.TypeFor[K]()},
		{Name: "Command", Type: inner.payload},
	})
	r.toPayload = func(cmd any) any {
		key, _ := cmd.(nested[P]).key.(K)
		payload := reflect.New(r.payload).Elem()
		payload.Field(0).Set(reflect.ValueOf(&key).Elem())
		payload.Field(1).Set(reflect.ValueOf(innerPayload(cmd)))
		return payload.Interface()
	}
	r.command = func(payload any) Command[P] {
		v := reflect.ValueOf(payload)
		key, _ := v.Field(0).Interface().(K)
		return l.command(key, inner.command(v.Field(1).Interface()))
	}
}

// prefix sets the effect keys of one part apart from all others.
func (l *lift[P, K, S]) prefix(key K) string {
	if l.keyed {
		return fmt.Sprintf("%s[%#v].", l.name, key)
	}
	return l.name + "."
}

// effect fits e to a part. An element's effect ends with the element.
func (l *lift[P, K, S]) effect(key K, e Effect[S]) Effect[P] {
	if e == nil {
		return nil
	}
	root := l.node(key, e.tree())
	if l.keyed {
		root = &effect{kind: whileKind, parts: []*effect{root}, holds: func(state any) bool {
			p, _ := state.(P)
			_, ok := l.get(p, key)
			return ok
		}}
	}
	return typedEffect[P]{root}
}

func (l *lift[P, K, S]) node(key K, inner *effect) *effect {
	outer := &effect{kind: inner.kind, name: inner.name, period: inner.period}
	switch inner.kind {
	case runKind:
		outer.fn = func(ctx context.Context, send func(any) error) error {
			return inner.fn(ctx, func(cmd any) error {
				typed, _ := cmd.(Command[S])
				return send(l.command(key, typed))
			})
		}
	case whileKind:
		outer.holds = func(state any) bool {
			p, _ := state.(P)
			s, ok := l.get(p, key)
			return ok && inner.holds(s)
		}
	case latestKind, cancelKind, throttleKind:
		outer.name = l.prefix(key) + inner.name
	}
	for _, part := range inner.parts {
		outer.parts = append(outer.parts, l.node(key, part))
	}
	return outer
}

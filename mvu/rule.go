package mvu

import (
	"fmt"
	"reflect"
)

// rule handles the commands of one name. They reach it as any, because
// asserting a generic interface such as Command[S] takes a table lookup.
type rule[S any] struct {
	name    string
	payload reflect.Type // what a journal stores of such a command
	nested  bool         // made by Field or Each, so known by name and not by type
	reduce  func(state S, cmd any) (S, Effect[S], error)
	command func(payload any) Command[S]
	// toPayload is the inverse of command; nil if the command is its own payload.
	toPayload func(cmd any) any

	newRoute func(middleware bool) anyRoute[S] // nil if it is nested
}

// ruleSet finds the rule for a command. It does not change after NewStore.
type ruleSet[S any] struct {
	byType map[uintptr]anyRoute[S]
	byName map[string]*rule[S]
}

func (rs *ruleSet[S]) add(r Reducer[S], store string, middleware bool) error {
	if r.err != nil {
		return r.err
	}
	if rs.byName == nil {
		rs.byType, rs.byName = map[uintptr]anyRoute[S]{}, map[string]*rule[S]{}
	}
	for _, rule := range r.rules {
		switch other := rs.byName[rule.name]; {
		case other != nil && other.payload == rule.payload:
			return fmt.Errorf("mvu: store %q has two reducers for %s: pass only one", store, rule.name)
		case other != nil:
			return fmt.Errorf("mvu: store %q has two commands named %s, %v and %v: give one a CommandName method",
				store, rule.name, other.payload, rule.payload)
		}
		rs.byName[rule.name] = rule
		if !rule.nested {
			rs.byType[typeKey(rule.payload)] = rule.newRoute(middleware)
		}
	}
	return nil
}

// find returns the rule for cmd. A well-formed command without a reducer gets
// a rule that rejects it, so that middleware can log or rewrite it.
func (rs *ruleSet[S]) find(cmd any, store string) (*rule[S], error) {
	if cmd == nil {
		return nil, fmt.Errorf("mvu: store %q was sent a nil command: pass a struct that embeds mvu.Cmd", store)
	}
	t := reflect.TypeOf(cmd)
	if r := rs.byType[typeKey(t)]; r != nil {
		return r.ruleOf(), nil
	}
	if t.Kind() == reflect.Pointer {
		return nil, fmt.Errorf("mvu: store %q was sent the pointer %v: pass the command by value", store, t)
	}
	switch c := cmd.(type) {
	case assignment[S]:
		return &rule[S]{name: c.label, reduce: assign[S]}, checkName("label of a Set", c.label)
	case nested[S]:
		if r := rs.byName[c.name]; c.err != nil || (r != nil && r.nested) {
			return r, c.err
		}
		return unhandled[S](store, c.name), nil
	case Command[S]:
		return unhandled[S](store, commandName(t)), nil
	}
	return nil, fmt.Errorf("mvu: store %q was sent a %v: pass a struct that embeds mvu.Cmd[%v]", store, t, reflect.TypeFor[S]())
}

func assign[S any](s S, c any) (S, Effect[S], error) {
	next, err := c.(assignment[S]).fn(s)
	return next, nil, err
}

func unhandled[S any](store, name string) *rule[S] {
	return &rule[S]{name: name, reduce: func(s S, _ any) (S, Effect[S], error) {
		return s, nil, errUnhandled(store, name)
	}}
}

func errUnhandled(store, name string) error {
	return errorOf(ErrUnhandled, "store %q has no reducer for %s: pass mvu.On(...) to NewStore", store, name)
}

// run calls the reducer, and turns its panic into an error.
func (r *rule[S]) run(store string, state S, cmd any) (next S, effect Effect[S], err error) {
	defer func() {
		if v := recover(); v != nil {
			err = panicked(v, "reducer", store, r.name, state, cmd)
		}
	}()
	return r.reduce(state, cmd)
}

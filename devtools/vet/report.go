package vet

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/analysis"
)

// A fault is a kind of event.
type fault int

const (
	writes fault = iota
	appends
	readsClock
	drawsRandom
	doesIO
	startsGoroutine
	usesChannel
	dispatches
	readsStore
)

// An event is something that a function does and that some role forbids.
type event struct {
	Fault  fault
	Object path   // what is written or appended to
	How    string // the operation, such as "delete" or "time.Now"
	Where  string // its file and line
	Later  bool   `json:",omitempty"` // it happens after the function returns, as in an effect
	Via    string `json:"-"`          // the function called, if the operation is inside it

	node    ast.Node // where to report it; nil in a summary from another package
	operand ast.Expr // the slice or map, if the source names it
	wrapIn  string   // the function of package slices that makes operand safe in place
}

func (e event) same(other event) bool {
	return e.node == other.node && e.Fault == other.Fault && e.Object == other.Object && e.Later == other.Later
}

// cause names the operation, and the way to it.
func (e event) cause() string {
	if e.Via == "" {
		return e.How
	}
	return fmt.Sprintf("%s at %s, through %s", e.How, e.Where, e.Via)
}

var sideEffects = map[fault]struct{ verb, remedy string }{
	readsClock:      {"uses the clock", "pass the time in, or use an effect"},
	drawsRandom:     {"uses randomness", "pass the value or a seed in, or use an effect"},
	doesIO:          {"does I/O", "move it into an effect or an observer"},
	startsGoroutine: {"starts a goroutine", "use an effect"},
	usesChannel:     {"uses a channel", "move it into an effect or an observer"},
	readsStore:      {"reads a store", "pass the value in, or in Derive use Read"},
	dispatches:      {"dispatches", "send the command from an effect"},
}

// reportBreach reports e if a function in role r must not do it. If bound, the
// function is a method value, and its first parameter is the receiver.
func (c *checker) reportBreach(e event, r role, bound bool) {
	index := e.Object.ID
	if bound {
		index--
	}
	effect, isEffect := sideEffects[e.Fault]
	switch {
	case !isEffect && e.Object.Origin == parameter && index >= 0:
		if index == 1 && r.Command {
			c.reportShared(e, r.Noun, "the command")
		} else if index > 0 || !r.Draft || slices.Contains(e.Object.Route.steps(), member) {
			c.reportShared(e, r.Noun, "other states")
		}
	case !r.Pure || e.Later:
	case isEffect:
		c.report(e.node, "impure", fmt.Sprintf("%s %s (%s): %s", r.Noun, effect.verb, e.cause(), effect.remedy), nil)
	case e.Fault == writes:
		what := map[origin]string{global: "the package variable", captured: "the captured variable", parameter: "its receiver"}
		c.report(e.node, "impure", fmt.Sprintf("%s changes %s %s (%s): keep it in the state, or change it in an effect",
			r.Noun, what[e.Object.Origin], e.Object, e.cause()), nil)
	}
}

// reportPublished reports a write into a state that a store handed out.
func (c *checker) reportPublished(e event) { c.reportShared(e, "caller", "the store") }

func (c *checker) reportShared(e event, who, sharer string) {
	message := fmt.Sprintf("%s writes into %s, which is shared with %s (%s): change a copy", who, e.Object, sharer, e.cause())
	if e.Fault == appends {
		message = fmt.Sprintf("%s appends to %s, whose spare capacity is shared with %s (%s): pass it through slices.Clip first",
			who, e.Object, sharer, e.cause())
	}
	c.report(e.node, "shared", message, c.fix(e))
}

// A finding tells diagnostics apart. Code may be interpreted many times.
type finding struct {
	pos     token.Pos
	message string
}

func (c *checker) report(node ast.Node, category, message string, fixes []analysis.SuggestedFix) {
	key := finding{node.Pos(), message}
	if c.reported[key] || c.ignored.covers(node.Pos()) {
		return
	}
	c.reported[key] = true
	c.diagnostics = append(c.diagnostics, analysis.Diagnostic{
		Pos: node.Pos(), End: node.End(), Category: category, Message: message, SuggestedFixes: fixes,
	})
}

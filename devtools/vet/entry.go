package vet

import (
	"go/ast"
	"go/types"
	"strings"
)

const (
	modulePath    = "github.com/pawl/pawl"
	mvuPath       = modulePath + "/mvu"
	immutablePath = mvuPath + "/immutable"
)

// A role is what Pawl asks of a function that it is given. Whatever the role,
// the function must not write through its parameters.
type role struct {
	Noun    string
	Pure    bool // it must have no side effect
	Draft   bool // its first parameter is its own to change
	Command bool // its second parameter is a command
}

var (
	reducer  = role{Noun: "reducer", Pure: true, Command: true}
	editor   = role{Noun: "reducer", Pure: true, Command: true, Draft: true}
	observer = role{Noun: "observer"}
)

func pure(noun string) role { return role{Noun: noun, Pure: true} }

// An entry describes a function or a method of Pawl.
type entry struct {
	takes      []role // the roles of its parameters of function type, in order
	returns    bool   // its first result is, holds or yields a published state
	inMap      string // the result is a struct, and the states are in a new map in this field
	dispatches bool
	sends      bool // it takes a command that is to be reduced
}

// entryPoints is all that the analyzer knows of Pawl's functions, by the name
// that qualified gives them.
var entryPoints = map[string]entry{
	mvuPath + ".On":         {takes: []role{reducer}},
	mvuPath + ".Try":        {takes: []role{reducer}},
	mvuPath + ".Update":     {takes: []role{reducer}},
	mvuPath + ".Edit":       {takes: []role{editor}},
	mvuPath + ".Set":        {takes: []role{reducer}, dispatches: true},
	mvuPath + ".Handle.Set": {takes: []role{reducer}},

	mvuPath + ".Subscriptions": {takes: []role{pure("subscriptions function")}},

	mvuPath + ".Store.Subscribe":  {takes: []role{observer}},
	mvuPath + ".Store.Observe":    {takes: []role{observer}},
	mvuPath + ".Provider.Observe": {takes: []role{observer}},

	mvuPath + ".Store.State":       {returns: true},
	mvuPath + ".Store.In":          {returns: true},
	mvuPath + ".Store.Watch":       {returns: true},
	mvuPath + ".Provider.Snapshot": {returns: true, inMap: "States"},
	mvuPath + ".Handle.State":      {returns: true},
	mvuPath + ".Handle.Initial":    {returns: true},
	mvuPath + ".Handle.Reduce":     {returns: true},
	mvuPath + ".Call.Prev":         {returns: true},
	mvuPath + ".Call.Next":         {returns: true},
	mvuPath + ".Call.Command":      {returns: true},
	mvuPath + ".Call.Payload":      {returns: true},

	mvuPath + ".Dispatch":           {dispatches: true, sends: true},
	mvuPath + ".DispatchContext":    {dispatches: true, sends: true},
	mvuPath + ".DispatchWait":       {dispatches: true, sends: true},
	mvuPath + ".DispatchAll":        {dispatches: true},
	mvuPath + ".Provider.Replicate": {dispatches: true},
	mvuPath + ".Call.FollowUp":      {dispatches: true},
	mvuPath + ".To":                 {sends: true},
	mvuPath + ".After":              {sends: true},
}

// isTrusted reports whether a package is one of Pawl's own, whose functions are
// described by entryPoints rather than by what their source does.
func isTrusted(pkg string) bool {
	return pkg == mvuPath || pkg == immutablePath || strings.HasPrefix(pkg, modulePath+"/internal/")
}

// enterPawl interprets a call of an entry point.
func (f *frame) enterPawl(c invocation, e entry) []*value {
	if e.dispatches {
		f.impure(c.site, dispatches, shortName(c.fn))
	}
	roles := e.takes
	for i, param := range parameters(c.fn.Signature()) {
		if len(roles) > 0 && is[*types.Signature](param.Type()) {
			f.register(c.site, nth(c.args, i), roles[0])
			roles = roles[1:]
		}
	}
	if !e.returns {
		return nil
	}
	name := shortName(c.fn)
	if call, ok := c.site.(*ast.CallExpr); ok {
		name = types.ExprString(call.Fun)
	}
	state := path{Origin: published, ID: f.pass.Fset.Position(c.site.Pos()).Offset, Name: name + "()"}
	if e.inMap == "" {
		return []*value{at(state)}
	}
	field := "." + e.inMap
	states := f.allocate(c.site.End(), "result", arrayOf(at(state.then(field).then(anyElement))))
	return []*value{{Parts: map[string]*value{field: states}}}
}

// register checks the functions that callee may be against their role.
func (f *frame) register(site ast.Expr, callee *value, r role) {
	silenced := f.ignored.covers(site.Pos())
	if !silenced {
		f.postpone(callee, callback{Role: &r})
	}
	for _, fn := range callee.funcs() {
		if fn.literal != nil && r.Pure {
			f.ran[fn.literal] = true
		}
		if s := f.summaryOf(fn, f); s != nil && !silenced {
			for _, e := range s.Events {
				if e.node == nil { // it lies in another package
					e.node, e.Via = site, s.Name
				}
				f.reportBreach(e, r, fn.Bound)
			}
		}
	}
}

// qualified returns "import/path.Name" or "import/path.Type.Method".
func qualified(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return object.Pkg().Path() + "." + receiverPrefix(object) + object.Name()
}

// shortName returns "pkg.Name" or "Type.Method".
func shortName(fn *types.Func) string {
	if prefix := receiverPrefix(fn); prefix != "" || fn.Pkg() == nil {
		return prefix + fn.Name()
	}
	return fn.Pkg().Name() + "." + fn.Name()
}

func receiverPrefix(object types.Object) string {
	fn, ok := object.(*types.Func)
	if !ok || fn.Signature().Recv() == nil {
		return ""
	}
	t := types.Unalias(fn.Signature().Recv().Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	if named, ok := t.(*types.Named); ok {
		return named.Obj().Name() + "."
	}
	return ""
}

// typeName returns the qualified name of a named type, without type arguments.
func typeName(t types.Type) string {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return qualified(named.Obj())
	}
	return ""
}

func isMvuType(t types.Type, name string) bool { return typeName(t) == mvuPath+"."+name }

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
	mvutestPath   = mvuPath + "/mvutest"
	undoPath      = modulePath + "/middleware/undo"
	httpmvuPath   = modulePath + "/bind/httpmvu"
	teamvuPath    = modulePath + "/bind/teamvu"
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
	reaction = role{Noun: "reaction", Pure: true, Command: true}
	selector = role{Noun: "selector", Pure: true}
	accessor = role{Noun: "accessor", Pure: true}
	hook     = role{Noun: "lifecycle hook", Pure: true}
	observer = role{Noun: "observer"}
	undoRule = role{Noun: "undo rule"}
	renderer = role{Noun: "render function", Draft: true} // its first parameter is the writer
)

// An entry describes a function, a method or a field of Pawl.
type entry struct {
	takes      []role // the roles of its parameters of function type, in order, or of the field
	returns    bool   // its first result is, holds or yields a published state
	inMap      string // the result is a struct, and the states are in a new map in this field
	memoizes   bool   // its result is a function whose results are shared
	reads      bool   // its result depends on when it is called
	dispatches bool
	sends      bool // it takes a command that is to be reduced
	hosts      bool // it puts reducers to work on the state that is its last type argument
	watches    bool // the command among its type arguments is not one that it handles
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

	mvuPath + ".NewStore":    {hosts: true},
	mvuPath + ".GetOrCreate": {hosts: true},
	mvuPath + ".Field":       {hosts: true, takes: []role{accessor}},
	mvuPath + ".Each":        {hosts: true, takes: []role{accessor}},
	mvuPath + ".EachFunc":    {hosts: true, takes: []role{accessor, accessor, accessor}},

	mvuPath + ".Select":        {takes: []role{selector}},
	mvuPath + ".SelectFunc":    {takes: []role{selector, selector}},
	mvuPath + ".Memo":          {takes: []role{selector, selector}, memoizes: true},
	mvuPath + ".Derive":        {takes: []role{{Noun: "derived value", Pure: true}}},
	mvuPath + ".Subscriptions": {takes: []role{{Noun: "subscriptions function", Pure: true}}},
	mvuPath + ".Repair":        {takes: []role{{Noun: "repair function", Pure: true}}},
	mvuPath + ".React":         {takes: []role{reaction}, watches: true},

	mvuPath + ".Lifecycle.Start":            {takes: []role{hook}},
	mvuPath + ".Lifecycle.FirstObserver":    {takes: []role{hook}},
	mvuPath + ".Lifecycle.LastObserverGone": {takes: []role{hook}},
	mvuPath + ".Lifecycle.Change":           {takes: []role{hook}},
	mvuPath + ".Lifecycle.Close":            {takes: []role{observer}},

	mvuPath + ".Store.Subscribe":   {takes: []role{observer}},
	mvuPath + ".Source.Subscribe":  {takes: []role{observer}},
	mvuPath + ".Derived.Subscribe": {takes: []role{observer}},
	mvuPath + ".Store.Observe":     {takes: []role{observer}},
	mvuPath + ".Provider.Observe":  {takes: []role{observer}},

	mvuPath + ".Store.State":       {returns: true, reads: true},
	mvuPath + ".Source.State":      {returns: true, reads: true},
	mvuPath + ".Derived.State":     {returns: true, reads: true},
	mvuPath + ".Derived.Get":       {returns: true, reads: true},
	mvuPath + ".Handle.State":      {returns: true, reads: true},
	mvuPath + ".Provider.Snapshot": {returns: true, reads: true, inMap: "States"},
	mvuPath + ".Store.Watch":       {returns: true},
	mvuPath + ".Source.Watch":      {returns: true},
	mvuPath + ".Derived.Watch":     {returns: true},
	mvuPath + ".Store.Read":        {returns: true},
	mvuPath + ".Source.Read":       {returns: true},
	mvuPath + ".Derived.Read":      {returns: true},
	mvuPath + ".Find":              {returns: true},
	mvuPath + ".Store.In":          {returns: true},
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
	mvuPath + ".Part.Cmd":           {sends: true},
	mvuPath + ".Parts.Cmd":          {sends: true},

	undoPath + ".Options.Skip":  {takes: []role{undoRule}},
	undoPath + ".Options.Group": {takes: []role{undoRule}},
	undoPath + ".History.Undo":  {dispatches: true},
	undoPath + ".History.Redo":  {dispatches: true},
	undoPath + ".History.Clear": {dispatches: true},

	httpmvuPath + ".HTML":         {takes: []role{renderer}},
	teamvuPath + ".Link.Dispatch": {dispatches: true},
	teamvuPath + ".Link.Do":       {dispatches: true},

	mvutestPath + ".Send":         {dispatches: true, sends: true},
	mvutestPath + ".SendJSON":     {dispatches: true},
	mvutestPath + ".SendRejected": {dispatches: true}, // which may expect mvu.ErrUnhandled
	mvutestPath + ".Given":        {dispatches: true},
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
	if e.reads {
		f.impure(c.site, readsStore, shortName(c.fn))
	}
	roles := e.takes
	for i, param := range parameters(c.fn.Signature()) {
		if len(roles) > 0 && is[*types.Signature](param.Type()) {
			f.register(c.site, nth(c.args, i), roles[0])
			roles = roles[1:]
		}
	}
	if !e.returns && !e.memoizes {
		return nil
	}
	name := shortName(c.fn)
	if call, ok := c.site.(*ast.CallExpr); ok {
		name = types.ExprString(call.Fun)
	}
	state := path{Origin: published, ID: f.pass.Fset.Position(c.site.Pos()).Offset, Name: name + "()"}
	if e.memoizes {
		return []*value{{Funcs: []function{{Summary: &summary{Name: name, Results: []*value{at(state)}}}}}}
	}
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

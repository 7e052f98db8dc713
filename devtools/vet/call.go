package vet

import (
	"go/ast"
	"go/types"
	"slices"
)

// call interprets a call, a conversion or a built-in, and returns its results.
func (f *frame) call(call *ast.CallExpr) []*value {
	if f.info.Types[call.Fun].IsType() {
		return f.evalAll(call.Args)
	}
	if name := f.builtinName(call); name != "" {
		return []*value{f.builtin(name, call)}
	}
	callee, args := f.eval(call.Fun), f.evalAll(call.Args)
	sig, ok := underlying(f.info.TypeOf(call.Fun)).(*types.Signature)
	if !ok {
		return nil
	}
	if last := sig.Params().Len() - 1; sig.Variadic() && !call.Ellipsis.IsValid() && len(args) > last {
		var rest *value
		for _, arg := range args[last:] {
			rest = join(rest, arg)
		}
		args = append(args[:last], f.allocate(call.Lparen, "variadic", arrayOf(rest)))
	}
	if isMvuType(f.info.TypeOf(call.Fun), "Send") {
		f.impure(call, dispatches, types.ExprString(call.Fun))
	}
	results := f.callValue(call, callee, args)
	if isOpaque(callee) {
		f.forgetPointees(call, args)
	}

	// A decorator hides the function that it wraps, which is still to be checked.
	if t := f.info.TypeOf(call); slices.ContainsFunc(nth(results, 0).funcs(), function.forwards) {
		for i, arg := range call.Args {
			if types.Identical(underlying(f.info.TypeOf(arg)), underlying(t)) {
				results = joinEach(results, []*value{{Funcs: nth(args, i).funcs()}})
			}
		}
	}
	return results
}

// isOpaque reports whether it cannot be known which code a call runs. A
// function that came as a parameter is known to the caller.
func isOpaque(callee *value) bool {
	if slices.ContainsFunc(callee.refs(), func(r ref) bool { return r.Object.Origin == parameter }) {
		return false
	}
	funcs := callee.funcs()
	return len(funcs) == 0 ||
		funcs[0].Bound && funcs[0].declared != nil && types.IsInterface(funcs[0].declared.Signature().Recv().Type())
}

// forgetPointees allows that unknown code cloned what is in a variable whose
// address it was given.
func (f *frame) forgetPointees(call *ast.CallExpr, args []*value) {
	for i, arg := range call.Args {
		for _, r := range nth(args, i).refs() {
			if r.Object.Origin == local && is[*types.Pointer](f.info.TypeOf(arg)) {
				f.heap.store([]ref{r}, nil)
			}
		}
	}
}

// callValue calls each function that callee may be.
func (f *frame) callValue(site ast.Expr, callee *value, args []*value) []*value {
	f.postpone(callee, callback{Args: args, Later: f.later})
	f.forwards = f.forwards || isWhole(callee, captured) && isWhole(nth(args, 0), parameter)
	funcs := callee.funcs()
	if len(funcs) == 0 || f.heap == nil {
		return nil
	}
	if len(funcs) == 1 {
		return f.invoke(site, funcs[0], args)
	}
	var results []*value
	var after heap
	before := f.heap
	for _, fn := range funcs {
		f.heap = before.fork()
		results = joinEach(results, f.invoke(site, fn, args))
		after = merge(after, f.heap)
	}
	f.heap = after
	return results
}

// isWhole reports whether v is an outside value of the given origin, unchanged.
func isWhole(v *value, o origin) bool {
	return len(v.refs()) == 1 && v.Refs[0].Object.Origin == o && len(v.Parts) == 0
}

func (fn function) forwards() bool { return fn.Summary != nil && fn.Summary.Forwards }

// postpone leaves to the caller the use of a function that came from it.
func (f *frame) postpone(callee *value, use callback) {
	for _, r := range callee.refs() {
		if r.Object.Origin == parameter && len(f.callbacks) < maxRefs {
			use.Func = r.Object
			f.callbacks = append(f.callbacks, use)
		}
	}
}

func (f *frame) invoke(site ast.Expr, fn function, args []*value) []*value {
	if fn.literal != nil {
		return f.inline(fn.literal, args)
	}
	if fn.Bound {
		args = slices.Insert(slices.Clone(args), 0, fn.receiver)
	}
	if fn.declared != nil {
		c := invocation{site: site, fn: fn.declared, args: args, bound: fn.Bound}
		if e, ok := entryPoints[qualified(c.fn)]; ok {
			return f.enterPawl(c, e)
		}
		if results, ok := f.library(c); ok {
			return results
		}
	}
	if s := f.summaryOf(fn, f); s != nil {
		return f.apply(site, s, args)
	}
	return nil
}

// An invocation is a call of a declared function. A receiver is args[0].
type invocation struct {
	site  ast.Expr
	fn    *types.Func
	args  []*value
	bound bool
}

// syntax returns the source of args[i], if the site is a direct call.
func (c invocation) syntax(i int) ast.Expr {
	if call, ok := c.site.(*ast.CallExpr); ok && !c.bound && i < len(call.Args) {
		return call.Args[i]
	}
	return nil
}

func (f *frame) builtinName(call *ast.CallExpr) string {
	id, _ := ast.Unparen(call.Fun).(*ast.Ident)
	if builtin, ok := f.info.Uses[id].(*types.Builtin); ok {
		return builtin.Name()
	}
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
		if builtin, ok := f.info.Uses[selector.Sel].(*types.Builtin); ok {
			return "unsafe." + builtin.Name()
		}
	}
	return ""
}

func (f *frame) builtin(name string, call *ast.CallExpr) *value {
	args := f.evalAll(call.Args)
	first := nth(args, 0)
	switch name {
	case "make":
		return f.allocate(call.Lparen, name, nil)
	case "new":
		return f.allocate(call.Lparen, name, first)
	case "append":
		return f.appendCall(call, args)
	case "copy", "delete", "clear":
		e := f.occurrence(call, writes, name)
		e.operand = call.Args[0]
		f.touch(first.refs(), e)
		if name == "copy" {
			f.addElements(first, f.heap.elements(nth(args, 1)))
		}
	case "close":
		f.impure(call, usesChannel, name)
	case "print", "println":
		f.impure(call, doesIO, name)
	case "panic":
		f.heap = nil
	}
	return nil
}

// appendCall returns a new array even when it reports that the old one may be
// reused, so that one mistake is reported once.
func (f *frame) appendCall(call *ast.CallExpr, args []*value) *value {
	if len(args) < 2 {
		return nth(args, 0)
	}
	e := f.occurrence(call, appends, "append")
	e.operand, e.wrapIn = call.Args[0], "Clip"
	f.touch(args[0].refs(), e)

	elements, last := f.heap.elements(args[0]), args[len(args)-1]
	if call.Ellipsis.IsValid() {
		return f.allocate(call.Lparen, "append", arrayOf(join(elements, f.heap.elements(last))))
	}
	for _, arg := range args[1:] {
		elements = join(elements, arg)
	}
	return f.allocate(call.Lparen, "append", arrayOf(elements).with([]string{lastElement}, last))
}

func (f *frame) addElements(container, elements *value) {
	f.heap.store(container.refs(), arrayOf(join(f.heap.elements(container), elements)))
}

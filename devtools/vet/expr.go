package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// evalAll evaluates a list of expressions, or one call with several results.
func (f *frame) evalAll(list []ast.Expr) []*value {
	if len(list) == 1 && is[*types.Tuple](f.info.TypeOf(list[0])) {
		if call, ok := ast.Unparen(list[0]).(*ast.CallExpr); ok {
			return f.call(call)
		}
	}
	values := make([]*value, len(list))
	for i, e := range list {
		values[i] = f.eval(e)
	}
	return values
}

func (f *frame) eval(e ast.Expr) *value {
	if e == nil || f.heap == nil {
		return nil
	}
	tv := f.info.Types[e]
	if tv.Value != nil || tv.IsType() {
		return nil
	}
	if v := f.evalShared(ast.Unparen(e)); mayShare(f.info.TypeOf(e)) {
		return v
	}
	return nil
}

func (f *frame) evalShared(e ast.Expr) *value {
	switch e := e.(type) {
	case *ast.Ident:
		return f.ident(e)
	case *ast.SelectorExpr:
		selection := f.info.Selections[e]
		if selection == nil {
			return f.ident(e.Sel)
		}
		if method, ok := selection.Obj().(*types.Func); ok {
			fn := function{declared: method.Origin()}
			if selection.Kind() == types.MethodVal {
				fn.Bound, fn.receiver = true, f.receiver(e, selection)
			}
			return &value{Funcs: []function{fn}}
		}
		refs := f.locate(e)
		return f.heap.load(refs)
	case *ast.IndexExpr:
		if is[*types.Signature](f.info.TypeOf(e.X)) {
			return f.eval(e.X)
		}
		refs := f.locate(e)
		return f.heap.load(refs)
	case *ast.IndexListExpr:
		return f.eval(e.X)
	case *ast.StarExpr:
		refs := f.locate(e)
		return f.heap.load(refs)
	case *ast.SliceExpr:
		return f.slice(e)
	case *ast.TypeAssertExpr:
		return f.eval(e.X)
	case *ast.CallExpr:
		return nth(f.call(e), 0)
	case *ast.CompositeLit:
		return f.composite(e)
	case *ast.FuncLit:
		if !f.ran[e] {
			f.literals = append(f.literals, pendingLiteral{e, f.heap.fork()})
		}
		return &value{Funcs: []function{{literal: e}}}
	case *ast.BinaryExpr:
		f.eval(e.X)
		f.eval(e.Y)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return &value{Refs: f.locate(e.X)}
		}
		operand := f.eval(e.X)
		if e.Op == token.ARROW {
			f.impure(e, usesChannel, "receive")
			return f.heap.elements(operand)
		}
	}
	return nil
}

func (f *frame) ident(id *ast.Ident) *value {
	switch object := f.info.Uses[id].(type) {
	case *types.Func:
		return &value{Funcs: []function{{declared: object.Origin()}}}
	case *types.Var:
		if f.locals[object] {
			return f.heap.load(f.variable(object))
		}
		if kind, ok := impureVariables[qualified(object)]; ok {
			f.impure(id, kind, object.Pkg().Name()+"."+object.Name())
		}
		return join(f.heap.load(f.variable(object)), f.functionIn(object))
	}
	return nil
}

// functionIn returns the functions held by a variable declared outside the frame.
func (f *frame) functionIn(v *types.Var) *value {
	if !is[*types.Signature](v.Type()) {
		return nil
	}
	for outer := f.outer; outer != nil; outer = outer.outer {
		if outer.locals[v] {
			return detach(outer.heap.load(outer.variable(v)))
		}
	}
	return detach(f.newFrame(nil).eval(f.initializers[v]))
}

// detach returns the functions of another frame's value. Their receivers are
// dropped, since that frame's paths mean nothing in this one.
func detach(v *value) *value {
	funcs := slices.Clone(v.funcs())
	for i := range funcs {
		funcs[i].receiver = nil
	}
	return &value{Funcs: funcs}
}

func (f *frame) varOf(e ast.Expr) *types.Var {
	id, _ := e.(*ast.Ident)
	v, _ := f.info.ObjectOf(id).(*types.Var)
	return v
}

// locate returns the places that e may denote. A value that has no place is
// given a temporary one.
func (f *frame) locate(e ast.Expr) []ref {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v := f.varOf(e); v != nil {
			return f.variable(v)
		}
		return nil
	case *ast.StarExpr:
		return f.eval(e.X).refs()
	case *ast.IndexExpr:
		f.eval(e.Index)
		return within(f.array(e.X), f.key(e.Index))
	case *ast.SelectorExpr:
		selection := f.info.Selections[e]
		if selection == nil {
			return f.locate(e.Sel)
		}
		if selection.Kind() == types.FieldVal {
			refs, _ := f.fields(e.X, selection.Index())
			return refs
		}
	}
	return f.allocate(e.End(), "temporary", f.eval(e)).Refs
}

// array returns the place of the elements of an array, a slice or a map.
func (f *frame) array(e ast.Expr) []ref {
	if is[*types.Array](f.info.TypeOf(e)) {
		return f.locate(e)
	}
	return f.eval(e).refs()
}

// key returns the step to an element. Keys that are spelled alike are taken to
// be equal, which lets m[k] = clone(m[k]) make m[k] safe and no other element.
func (f *frame) key(index ast.Expr) string {
	if !f.counters[f.varOf(index)] {
		index = f.spelling(index)
	}
	if f.counters[f.varOf(index)] {
		return anyElement
	}
	if e, ok := index.(*ast.BinaryExpr); ok && e.Op == token.SUB && f.lenOf(e.X) != nil && f.isConstant(e.Y, "1") {
		return lastElement
	}
	return "[=" + types.ExprString(index) + "]"
}

// spelling returns the expression that a variable was declared with, or else e.
func (f *frame) spelling(e ast.Expr) ast.Expr {
	if source, ok := f.copies[f.varOf(e)]; ok {
		return source
	}
	return e
}

// fields follows field indices from x, and returns the place and type reached.
func (f *frame) fields(x ast.Expr, indices []int) ([]ref, types.Type) {
	refs, t := f.locate(x), f.info.TypeOf(x)
	for _, i := range indices {
		if pointer, ok := underlying(t).(*types.Pointer); ok {
			refs, t = f.heap.load(refs).refs(), pointer.Elem()
		}
		fields, ok := underlying(t).(*types.Struct)
		if !ok {
			return nil, t
		}
		refs, t = within(refs, "."+fields.Field(i).Name()), fields.Field(i).Type()
	}
	return refs, t
}

// receiver returns what a method is called on, with Go's implicit & or *.
func (f *frame) receiver(e *ast.SelectorExpr, selection *types.Selection) *value {
	indices := selection.Index()
	refs, t := f.fields(e.X, indices[:len(indices)-1])
	wantsPointer := is[*types.Pointer](selection.Obj().(*types.Func).Signature().Recv().Type())
	switch isPointer := is[*types.Pointer](t); {
	case wantsPointer && !isPointer:
		return &value{Refs: refs}
	case isPointer && !wantsPointer:
		return f.heap.load(f.heap.load(refs).refs())
	}
	return f.heap.load(refs)
}

func (f *frame) slice(e *ast.SliceExpr) *value {
	v := &value{Refs: f.array(e.X)}
	f.evalAll([]ast.Expr{e.Low, e.High, e.Max})
	switch {
	case e.Slice3 && sameText(e.High, e.Max):
		return v.withCapacity(clipped)
	case e.High != nil:
		return v.withCapacity(shortened)
	}
	return v
}

func (f *frame) composite(e *ast.CompositeLit) *value {
	t := underlying(f.info.TypeOf(e))
	pointer, elided := t.(*types.Pointer) // as in []*T{{...}}
	if elided {
		t = underlying(pointer.Elem())
	}
	fields, isStruct := t.(*types.Struct)
	v := &value{Parts: map[string]*value{}}
	for i, element := range e.Elts {
		step := anyElement
		if isStruct {
			step = "." + fields.Field(i).Name()
		}
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			if element = pair.Value; isStruct {
				step = "." + types.ExprString(pair.Key)
			} else {
				f.eval(pair.Key)
			}
		}
		part := f.eval(element)
		if part == nil {
			continue
		}
		v.Parts[step] = join(v.Parts[step], part)
		if field, ok := entryPoints[typeName(f.info.TypeOf(e))+step]; ok {
			f.register(element, part, field.takes[0])
		}
	}
	if is[*types.Slice](t) || is[*types.Map](t) {
		v = f.allocate(e.Lbrace, "literal", v)
	}
	if elided {
		v = f.allocate(e.Lbrace, "pointer", v)
	}
	return v
}

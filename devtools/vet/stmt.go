package vet

import (
	"go/ast"
	"go/token"
	"go/types"
)

func (f *frame) block(list []ast.Stmt) {
	for _, s := range list {
		f.stmt(s, "")
	}
}

func (f *frame) stmt(s ast.Stmt, label string) {
	if labeled, ok := s.(*ast.LabeledStmt); ok {
		name := labeled.Label.Name
		f.heap = merge(f.heap, f.body.gotos[name])
		delete(f.body.gotos, name)
		f.stmt(labeled.Stmt, name)
		return
	}
	if f.fuel--; f.fuel < 0 || f.thirdParty && branches(s) {
		f.heap = nil
	}
	if f.heap == nil {
		return
	}
	switch s := s.(type) {
	case *ast.BlockStmt:
		f.block(s.List)
	case *ast.ExprStmt:
		f.eval(s.X)
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			if spec, ok := spec.(*ast.ValueSpec); ok {
				values := f.evalAll(spec.Values)
				for i, name := range spec.Names {
					f.assign(name, nth(values, i))
				}
			}
		}
	case *ast.AssignStmt:
		f.assignStmt(s)
	case *ast.IncDecStmt:
		f.assign(s.X, nil)
	case *ast.SendStmt:
		f.eval(s.Chan)
		f.eval(s.Value)
		f.impure(s, usesChannel, "send")
	case *ast.GoStmt:
		f.impure(s, startsGoroutine, "go statement")
		f.aside(true, func() { f.call(s.Call) })
	case *ast.DeferStmt:
		f.aside(false, func() { f.call(s.Call) })
	case *ast.ReturnStmt:
		f.returnStmt(s)
	case *ast.BranchStmt:
		f.jump(s)
	case *ast.IfStmt:
		f.ifStmt(s)
	case *ast.ForStmt:
		f.forStmt(s, label)
	case *ast.RangeStmt:
		f.rangeStmt(s, label)
	case *ast.SwitchStmt:
		f.stmt(s.Init, "")
		f.eval(s.Tag)
		f.clauses(s.Body, label, s.Tag == nil, nil)
	case *ast.TypeSwitchStmt:
		f.stmt(s.Init, "")
		f.clauses(s.Body, label, false, f.eval(switchedOn(s)))
	case *ast.SelectStmt:
		if len(s.Body.List) == 0 {
			f.impure(s, usesChannel, "select")
		}
		f.clauses(s.Body, label, false, nil)
	}
}

func branches(s ast.Stmt) bool {
	switch s.(type) {
	case *ast.IfStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return false
}

// switchedOn returns x of switch x.(type).
func switchedOn(s *ast.TypeSwitchStmt) ast.Expr {
	if assign, ok := s.Assign.(*ast.AssignStmt); ok {
		return ast.Unparen(assign.Rhs[0]).(*ast.TypeAssertExpr).X
	}
	return ast.Unparen(s.Assign.(*ast.ExprStmt).X).(*ast.TypeAssertExpr).X
}

func (f *frame) assignStmt(s *ast.AssignStmt) {
	values := f.evalAll(s.Rhs)
	for i, lhs := range s.Lhs {
		f.assign(lhs, nth(values, i))
		if v := f.varOf(lhs); v != nil && s.Tok == token.DEFINE && len(s.Lhs) == len(s.Rhs) {
			f.copies[v] = f.spelling(s.Rhs[i])
		}
	}
	if len(s.Lhs) == 2 && len(s.Rhs) == 1 {
		v, ok := f.varOf(s.Lhs[0]), f.varOf(s.Lhs[1])
		delete(f.present, ok)
		if _, lookup := ast.Unparen(s.Rhs[0]).(*ast.IndexExpr); lookup && v != nil && ok != nil {
			f.present[ok] = v
		}
	}
}

func (f *frame) assign(lhs ast.Expr, v *value) {
	if id, ok := lhs.(*ast.Ident); ok {
		if declared, ok := f.info.Defs[id].(*types.Var); ok {
			f.declare(declared, v)
			return
		}
	}
	if lhs == nil {
		return
	}
	refs := f.locate(lhs)
	e := f.occurrence(lhs, writes, "assignment to "+types.ExprString(lhs))
	e.operand = f.container(lhs)
	f.touch(refs, e)
	if mayShare(f.info.TypeOf(lhs)) {
		f.heap.store(refs, v)
	}
}

// container returns the slice or map into which an assignment to e writes.
func (f *frame) container(e ast.Expr) ast.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.IndexExpr:
		if is[*types.Array](f.info.TypeOf(e.X)) {
			return f.container(e.X)
		}
		return e.X
	case *ast.SelectorExpr:
		return f.container(e.X)
	}
	return nil
}

func (f *frame) returnStmt(s *ast.ReturnStmt) {
	results := f.evalAll(s.Results)
	if len(s.Results) == 0 {
		for result := range f.body.results.Variables() {
			results = append(results, f.heap.load(f.variable(result)))
		}
	}
	if n := len(s.Results); n > 0 && f.signalsFailure(s.Results[n-1]) {
		f.leave(&f.body.failure, results)
	} else {
		f.leave(&f.body.success, results)
	}
}

var errorType = types.Universe.Lookup("error").Type()

func (f *frame) signalsFailure(last ast.Expr) bool {
	return f.isConstant(last, "false") || types.Identical(f.info.TypeOf(last), errorType) && !f.info.Types[last].IsNil()
}

func (f *frame) isConstant(e ast.Expr, text string) bool {
	v := f.info.Types[e].Value
	return v != nil && v.ExactString() == text
}

func (f *frame) ifStmt(s *ast.IfStmt) {
	f.stmt(s.Init, "")
	otherwise := f.split(s.Cond)
	f.block(s.Body.List)
	if f.runsOnce(s) && f.heap != nil {
		return
	}
	then := f.heap
	f.heap = otherwise
	f.stmt(s.Else, "")
	f.heap = merge(then, f.heap)
}

// runsOnce recognises copy on first write, if !done { ...; done = true },
// after which the body has run, now or earlier.
func (f *frame) runsOnce(s *ast.IfStmt) bool {
	not, ok := s.Cond.(*ast.UnaryExpr)
	if !ok || not.Op != token.NOT || s.Else != nil {
		return false
	}
	for _, stmt := range s.Body.List {
		if assign, ok := stmt.(*ast.AssignStmt); ok && len(assign.Lhs) == len(assign.Rhs) {
			for i, lhs := range assign.Lhs {
				if sameText(lhs, not.X) && f.isConstant(assign.Rhs[i], "true") && f.present[f.varOf(lhs)] == nil {
					return true
				}
			}
		}
	}
	return false
}

func sameText(a, b ast.Expr) bool { return types.ExprString(a) == types.ExprString(b) }

// split continues where cond holds, and returns the heap where it does not.
func (f *frame) split(cond ast.Expr) heap {
	f.eval(cond)
	before := f.heap.fork()
	f.assume(cond, false)
	otherwise := f.heap
	f.heap = before
	f.assume(cond, true)
	return otherwise
}

// assume learns from a condition which values are nil or empty. A clone that is
// skipped for such a value leaves nothing shared.
func (f *frame) assume(cond ast.Expr, holds bool) {
	switch cond := ast.Unparen(cond).(type) {
	case *ast.Ident:
		if v := f.present[f.varOf(cond)]; v != nil && !holds {
			f.heap.store(f.variable(v), nil)
		}
	case *ast.UnaryExpr:
		if cond.Op == token.NOT {
			f.assume(cond.X, !holds)
		}
	case *ast.BinaryExpr:
		switch {
		case cond.Op == token.LAND && holds, cond.Op == token.LOR && !holds:
			f.assume(cond.X, holds)
			f.assume(cond.Y, holds)
		case cond.Op == token.EQL && holds, (cond.Op == token.NEQ || cond.Op == token.GTR) && !holds:
			if f.info.Types[cond.Y].IsNil() {
				f.assumeEmpty(cond.X)
			} else if arg := f.lenOf(cond.X); arg != nil && f.isConstant(cond.Y, "0") {
				f.assumeEmpty(arg)
			}
		}
	}
}

func (f *frame) assumeEmpty(e ast.Expr) {
	refs := f.locate(e)
	if was := f.heap.load(refs).refs(); len(was) == 1 && was[0].Object.Origin != local && was[0].Capacity != shortened {
		f.heap.forget(was[0].Object)
	}
	f.heap.store(refs, nil)
}

// lenOf returns x if e is len(x).
func (f *frame) lenOf(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && f.builtinName(call) == "len" {
		return call.Args[0]
	}
	return nil
}

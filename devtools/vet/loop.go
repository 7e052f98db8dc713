package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A target is a statement that break or continue can leave.
type target struct {
	label             string
	loop              bool
	broken, continued heap
}

func (f *frame) enter(label string, loop bool) *target {
	t := &target{label: label, loop: loop}
	f.body.targets = append(f.body.targets, t)
	return t
}

func (f *frame) finish(t *target, done heap) {
	f.body.targets = f.body.targets[:len(f.body.targets)-1]
	f.heap = merge(done, t.broken)
}

func (f *frame) jump(s *ast.BranchStmt) {
	switch s.Tok {
	case token.FALLTHROUGH:
		return
	case token.GOTO:
		f.body.gotos[s.Label.Name] = merge(f.body.gotos[s.Label.Name], f.heap)
	default:
		for _, t := range slices.Backward(f.body.targets) {
			if s.Label != nil && s.Label.Name != t.label || s.Tok == token.CONTINUE && !t.loop {
				continue
			}
			if s.Tok == token.BREAK {
				t.broken = merge(t.broken, f.heap)
			} else {
				t.continued = merge(t.continued, f.heap)
			}
			break
		}
	}
	f.heap = nil
}

// loop interprets a body twice, so that the second round sees what the first
// left behind. It takes the body to run at least once: a loop that clones each
// element runs no times only when there is no element to share.
func (f *frame) loop(label string, endless bool, head func(), body *ast.BlockStmt, post ast.Stmt) {
	t, before := f.enter(label, true), f.heap.fork()
	var done heap
	for range 2 {
		head()
		f.block(body.List)
		f.heap, t.continued = merge(f.heap, t.continued), nil
		f.stmt(post, "")
		done = merge(done, f.heap.fork())
	}
	if endless {
		done = nil
	} else if done == nil {
		done = before
	}
	f.finish(t, done)
}

func (f *frame) forStmt(s *ast.ForStmt, label string) {
	f.stmt(s.Init, "")
	if step, ok := s.Post.(*ast.IncDecStmt); ok {
		defer f.count(step.X)()
	}
	f.loop(label, s.Cond == nil, func() { f.eval(s.Cond) }, s.Body, s.Post)
}

// count makes e, while its loop runs, an index that stands for every element.
func (f *frame) count(e ast.Expr) (stop func()) {
	v := f.varOf(e)
	f.counters[v] = v != nil
	return func() { delete(f.counters, v) }
}

func (f *frame) rangeStmt(s *ast.RangeStmt, label string) {
	over, into := f.eval(s.X), s.Value
	element := f.heap.elements(over)
	switch t := underlying(f.info.TypeOf(s.X)).(type) {
	case *types.Array:
		element = over.part(anyElement)
	case *types.Chan:
		f.impure(s, usesChannel, "range")
		into = s.Key
	case *types.Signature:
		f.callValue(s.X, &value{Funcs: over.funcs()}, nil)
		if yield, ok := underlying(t.Params().At(0).Type()).(*types.Signature); ok && yield.Params().Len() == 1 {
			into = s.Key
		}
	}
	defer f.count(s.Key)()
	defer f.count(s.Value)()
	f.loop(label, false, func() {
		f.assign(s.Key, nil)
		f.assign(into, element)
	}, s.Body, nil)
}

// clauses interprets the body of a switch or a select. If conditions is set,
// the cases are booleans. A type switch is on subject.
func (f *frame) clauses(body *ast.BlockStmt, label string, conditions bool, subject *value) {
	t := f.enter(label, false)
	unmatched, exhaustive := f.heap, false
	var done, fallen heap
	for _, clause := range body.List {
		f.heap = unmatched.fork()
		var list []ast.Stmt
		switch clause := clause.(type) {
		case *ast.CaseClause:
			if conditions && len(clause.List) == 1 {
				unmatched = f.split(clause.List[0])
			} else {
				f.evalAll(clause.List)
			}
			if v, ok := f.info.Implicits[clause].(*types.Var); ok {
				f.declare(v, subject)
			}
			list, exhaustive = clause.Body, exhaustive || clause.List == nil
		case *ast.CommClause:
			f.stmt(clause.Comm, "")
			list, exhaustive = clause.Body, true
		}
		f.heap, fallen = merge(f.heap, fallen), nil
		f.block(list)
		if fallsThrough(list) {
			fallen = f.heap
		} else {
			done = merge(done, f.heap)
		}
	}
	if !exhaustive {
		done = merge(done, unmatched)
	}
	f.finish(t, done)
}

func fallsThrough(list []ast.Stmt) bool {
	if len(list) == 0 {
		return false
	}
	last, ok := list[len(list)-1].(*ast.BranchStmt)
	return ok && last.Tok == token.FALLTHROUGH
}

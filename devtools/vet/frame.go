package vet

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
)

// A frame interprets one function over values and a heap, and gathers what the
// function does. Literals that it calls run in the same frame.
type frame struct {
	*checker
	heap      heap
	locals    map[*types.Var]bool
	outer     *frame                    // the frame that built this literal, if it is one
	present   map[*types.Var]*types.Var // for v, ok := m[k], from ok to v
	counters  map[*types.Var]bool       // loop variables that visit every element
	copies    map[*types.Var]ast.Expr   // for id := c.ID, from id to c.ID
	body      *activation
	running   []*ast.FuncLit
	literals  []pendingLiteral
	ran       map[*ast.FuncLit]bool
	later     bool // the code runs after the function returns, as an effect does
	forwards  bool // see summary
	fuel      int
	applied   int
	nesting   int // of callbacks within callbacks
	events    []event
	callbacks []callback
}

// An activation is the control state of one function body.
type activation struct {
	results *types.Tuple
	success exit
	failure exit // the returns of an error or false, whose results callers drop
	targets []*target
	gotos   map[string]heap
}

type exit struct {
	heap    heap
	results []*value
}

// A pendingLiteral is a function literal and the heap in which it was built.
type pendingLiteral struct {
	literal *ast.FuncLit
	heap    heap
}

// maxStatements bounds the work on one function; the rest of it is skipped.
const maxStatements = 50_000

func (c *checker) newFrame(outer *frame) *frame {
	return &frame{
		checker:  c,
		heap:     heap{},
		outer:    outer,
		locals:   map[*types.Var]bool{},
		present:  map[*types.Var]*types.Var{},
		counters: map[*types.Var]bool{},
		copies:   map[*types.Var]ast.Expr{},
		ran:      map[*ast.FuncLit]bool{},
		fuel:     maxStatements,
	}
}

// parameters lists the receiver, if any, and then the parameters.
func parameters(sig *types.Signature) []*types.Var {
	params := slices.Collect(sig.Params().Variables())
	if sig.Recv() != nil {
		return slices.Insert(params, 0, sig.Recv())
	}
	return params
}

// run interprets a function body and returns its results.
func (f *frame) run(sig *types.Signature, body *ast.BlockStmt, args []*value) []*value {
	for i, param := range parameters(sig) {
		f.declare(param, nth(args, i))
	}
	for result := range sig.Results().Variables() {
		f.declare(result, nil)
	}
	caller, a := f.body, &activation{results: sig.Results(), gotos: map[string]heap{}}
	f.body = a
	f.block(body.List)
	f.leave(&a.success, nil)
	f.body = caller
	if a.success.heap == nil {
		a.success = a.failure
	}
	f.heap = a.success.heap
	return a.success.results
}

// leave ends the current branch by returning results.
func (f *frame) leave(e *exit, results []*value) {
	if f.heap != nil {
		e.heap, e.results = merge(e.heap, f.heap), joinEach(e.results, results)
		f.heap = nil
	}
}

func (f *frame) inline(literal *ast.FuncLit, args []*value) []*value {
	if slices.Contains(f.running, literal) || f.heap == nil {
		return nil
	}
	f.ran[literal] = true
	f.running = append(f.running, literal)
	defer func() { f.running = f.running[:len(f.running)-1] }()
	return f.run(f.info.TypeOf(literal).(*types.Signature), literal.Body, args)
}

// aside interprets code that runs at another time, and so leaves the heap alone.
func (f *frame) aside(later bool, code func()) {
	h, was := f.heap, f.later
	f.heap, f.later = h.fork(), was || later
	code()
	f.heap, f.later = h, was
}

// runEscaped interprets the literals that were built but not seen to be called.
// They may do I/O, but may no more write into a state than their maker may.
func (f *frame) runEscaped() {
	for i := 0; i < len(f.literals) && !f.thirdParty; i++ {
		if pending := f.literals[i]; !f.ran[pending.literal] {
			f.aside(true, func() {
				f.heap = pending.heap
				f.inline(pending.literal, nil)
			})
		}
	}
}

func (f *frame) declare(v *types.Var, initial *value) {
	f.locals[v] = true
	if !mayShare(v.Type()) {
		return
	}
	f.heap.store(f.variable(v), initial)
}

// variable returns the place of v.
func (f *frame) variable(v *types.Var) []ref {
	p := path{Origin: captured, ID: int(v.Pos()), Name: v.Name()}
	switch {
	case f.locals[v]:
		p.Origin = local
	case v.Pkg() != nil && v.Parent() == v.Pkg().Scope():
		p = path{Origin: global, Name: v.Pkg().Name() + "." + v.Name()}
	}
	return []ref{{Object: p}}
}

// allocate returns a reference to a new object. Each site has one object.
func (f *frame) allocate(site token.Pos, name string, contents *value) *value {
	v := at(path{ID: -int(site), Name: name})
	f.heap.store(v.Refs, contents)
	return v
}

// occurrence describes something that the code at node does itself.
func (f *frame) occurrence(node ast.Node, kind fault, how string) event {
	position := f.pass.Fset.Position(node.Pos())
	where := fmt.Sprintf("%s:%d", filepath.Base(position.Filename), position.Line)
	return event{Fault: kind, How: how, Where: where, node: node}
}

// impure records that the code at node has a side effect.
func (f *frame) impure(node ast.Node, kind fault, how string) {
	f.record(f.occurrence(node, kind, how))
}

// touch records that e, a write or an append, reaches the memory at refs.
func (f *frame) touch(refs []ref, e event) {
	for _, r := range refs {
		e := e
		e.Object = r.Object
		if r.Object.Origin == local || e.Fault == appends && r.Capacity == clipped {
			continue
		}
		if e.Fault == appends && r.Capacity == shortened {
			e.Fault = writes
		}
		f.record(e)
	}
}

func (f *frame) record(e event) {
	e.Later = e.Later || f.later
	switch {
	case f.heap == nil || f.ignored.covers(e.node.Pos()):
	case e.Object.Origin == published:
		f.reportPublished(e)
	case e.Object.Origin != parameter && (e.Later || e.Fault == appends):
	case f.thirdParty && e.Object.Origin == global: // a library's cache
	case !slices.ContainsFunc(f.events, e.same):
		f.events = append(f.events, e)
	}
}

func nth(values []*value, i int) *value {
	if i < len(values) {
		return values[i]
	}
	return nil
}

func joinEach(a, b []*value) []*value {
	out := make([]*value, max(len(a), len(b)))
	for i := range out {
		out[i] = join(nth(a, i), nth(b, i))
	}
	return out
}

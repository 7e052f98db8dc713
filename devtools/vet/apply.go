package vet

import "go/ast"

// maxApplied bounds the summaries that one function applies, by their size.
// Its later calls count as unknown.
const maxApplied = 5_000

// apply does at site what the summarised function would do with args.
func (f *frame) apply(site ast.Expr, s *summary, args []*value) []*value {
	if f.applied += len(s.Events) + 8*len(s.Objects); f.applied > maxApplied {
		return nil
	}
	b := binding{heap: f.heap, site: site, callee: s.Name, args: args}
	for _, e := range s.Events[:min(len(s.Events), maxEvents)] {
		e = event{Fault: e.Fault, Object: e.Object, How: e.How, Where: e.Where, Later: e.Later, Via: s.Name, node: site}
		switch e.Object.Origin {
		case parameter:
			f.touch(b.resolve(e.Object).refs(), e)
		case captured: // the closure's own variables, which may be as young as this call
		default:
			f.record(e)
		}
	}

	// A summary speaks of the heap before the call, so all is read before any is stored.
	results := b.bindAll(s.Results)
	var stores, uses []func()
	for _, o := range s.Objects {
		refs, contents := b.resolve(o.Path).refs(), b.bind(o.Contents)
		stores = append(stores, func() { f.heap.store(refs, contents) })
	}
	for _, use := range s.Callbacks {
		callee, args := b.resolve(use.Func), b.bindAll(use.Args)
		uses = append(uses, func() {
			if use.Role != nil {
				f.register(site, callee, *use.Role)
			} else {
				f.mayCall(site, callee, args, use.Later)
			}
		})
	}
	for _, do := range append(stores, uses...) {
		do()
	}
	return results
}

// mayCall interprets a call that another function makes of callee.
func (f *frame) mayCall(site ast.Expr, callee *value, args []*value, later bool) {
	if f.fuel--; f.fuel < 0 || f.nesting > maxDepth {
		return
	}
	f.nesting++
	defer func() { f.nesting-- }()
	if later {
		f.aside(true, func() { f.callValue(site, callee, args) })
		return
	}
	before := f.heap.fork()
	if f.callValue(site, callee, args); f.heap == nil {
		f.heap = before
	}
}

// A binding translates the values of a summary into those of one caller.
type binding struct {
	heap   heap
	site   ast.Expr
	callee string
	args   []*value
}

func (b binding) resolve(p path) *value {
	switch p.Origin {
	case local:
		return at(path{ID: -int(b.site.End()), Name: b.callee + p.Name})
	case parameter:
		v := nth(b.args, p.ID)
		for _, step := range p.Route.steps() {
			if step == deref {
				v = b.heap.load(v.refs())
			} else {
				v = v.part(step)
			}
		}
		return v
	}
	return at(p)
}

func (b binding) bindAll(values []*value) []*value {
	out := make([]*value, len(values))
	for i, v := range values {
		out[i] = b.bind(v)
	}
	return out
}

func (b binding) bind(v *value) *value {
	if v == nil {
		return nil
	}
	var out *value
	if v.Funcs != nil {
		out = &value{Funcs: v.Funcs}
	}
	for _, r := range v.Refs {
		bound := b.resolve(r.Object)
		for _, step := range r.Inside.steps() {
			bound = &value{Refs: within(bound.refs(), step)}
		}
		if r.Capacity != inherited {
			bound = bound.withCapacity(r.Capacity)
		}
		out = join(out, bound)
	}
	for _, name := range v.partNames() {
		out = out.with([]string{name}, b.bind(v.Parts[name]))
	}
	return out
}

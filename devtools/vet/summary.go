package vet

import (
	"encoding/json"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A summary is what a call of a function does, in terms of its parameters.
type summary struct {
	Name      string
	Events    []event    `json:",omitempty"`
	Callbacks []callback `json:",omitempty"`
	Forwards  bool       `json:",omitempty"` // it passes a parameter as it is to a captured function, as a decorator does
	Results   []*value   `json:",omitempty"`
	Objects   []object   `json:",omitempty"` // what it allocates, and what it stores through parameters
}

// A callback is a call, or a registration, of a function that came as a parameter.
type callback struct {
	Func  path
	Args  []*value `json:",omitempty"`
	Later bool     `json:",omitempty"`
	Role  *role    `json:",omitempty"`
}

type object struct {
	Path     path
	Contents *value
}

// A summaryFact carries a summary to the packages that import its function.
// It holds JSON since facts must encode deterministically, and gob's maps do not.
type summaryFact struct{ JSON []byte }

func (*summaryFact) AFact() {}

// summaryOf returns nil for a function of which nothing is known. That includes
// a recursive call, whose events the outer call finds anyway.
func (c *checker) summaryOf(fn function, outer *frame) *summary {
	if fn.Summary != nil {
		return fn.Summary
	}
	key := function{literal: fn.literal, declared: fn.declared}
	s, ok := c.summaries[key]
	if ok {
		return s
	}
	c.summaries[key] = nil
	var fact summaryFact
	if fn.literal != nil {
		s = c.newFrame(outer).summarize("a function literal", c.info.TypeOf(fn.literal).(*types.Signature), fn.literal.Body)
	} else if body := c.bodies[fn.declared]; body != nil {
		s = c.newFrame(nil).summarize(shortName(fn.declared), fn.declared.Signature(), body)
	} else if fn.declared.Pkg() != nil && c.pass.ImportObjectFact(fn.declared, &fact) {
		if err := json.Unmarshal(fact.JSON, &s); err != nil {
			c.err = err
		}
	}
	c.summaries[key] = s
	return s
}

// export makes the summary of fn known to importers.
func (c *checker) export(fn *types.Func, s *summary) {
	if s == nil || !fn.Exported() || len(s.Events)+len(s.Callbacks)+len(s.Results)+len(s.Objects) == 0 {
		return
	}
	data, err := json.Marshal(s)
	if err != nil {
		c.err = err
		return
	}
	c.pass.ExportObjectFact(fn, &summaryFact{data})
}

// maxEvents bounds the events that one call hands to its caller.
const maxEvents = 32

func (f *frame) summarize(name string, sig *types.Signature, body *ast.BlockStmt) *summary {
	var args []*value
	for i, param := range parameters(sig) {
		args = append(args, at(path{Origin: parameter, ID: i, Name: param.Name()}))
	}
	results := f.run(sig, body, args)
	f.runEscaped()

	p := packer{frame: f, summary: &summary{Name: name, Events: f.events, Forwards: f.forwards}, renamed: map[path]path{}, budget: 200}
	if slices.ContainsFunc(results, func(v *value) bool { return v != nil }) {
		p.Results = p.packAll(results)
	}
	for _, use := range f.callbacks {
		use.Args = p.packAll(use.Args)
		p.Callbacks = append(p.Callbacks, use)
	}
	stored := slices.DeleteFunc(slices.Collect(maps.Keys(f.heap)), func(o path) bool { return o.Origin != parameter })
	slices.SortFunc(stored, func(a, b path) int { return strings.Compare(a.Name+string(a.Route), b.Name+string(b.Route)) })
	for _, o := range stored[:min(len(stored), maxRefs)] {
		contents := p.pack(f.heap[o], 0)
		p.Objects = append(p.Objects, object{o, contents})
	}
	return p.summary
}

// A packer copies values into a summary, with the local objects that they reach.
type packer struct {
	*summary
	frame   *frame
	renamed map[path]path
	budget  int
}

func (p *packer) packAll(values []*value) []*value {
	out := make([]*value, len(values))
	for i, v := range values {
		out[i] = p.pack(v, 0)
	}
	return out
}

func (p *packer) pack(v *value, depth int) *value {
	if p.budget--; v == nil || depth > maxDepth || p.budget < 0 {
		return nil
	}
	out := &value{Parts: map[string]*value{}}
	for _, r := range v.Refs {
		if r.Object.Origin == local {
			r.Object = p.packObject(r.Object, depth)
		}
		if r.Object.Origin != captured {
			out.Refs = append(out.Refs, r)
		}
	}
	// The caller spells keys differently, so the elements that were assigned
	// by key stand for all of them.
	var keyed []*value
	for _, name := range v.partNames() {
		if strings.HasPrefix(name, "[=") {
			keyed = append(keyed, v.Parts[name])
		} else {
			out.Parts[name] = p.pack(v.Parts[name], depth+1)
		}
	}
	if keyed != nil {
		var element *value
		for _, part := range keyed {
			element = join(element, part)
		}
		out.Parts[anyElement] = p.pack(element, depth+1)
	}
	for _, fn := range v.Funcs {
		if s := p.frame.summaryOf(fn, p.frame); s != nil {
			out.Funcs = append(out.Funcs, function{Summary: s, Bound: fn.Bound})
		}
	}
	return out
}

func (p *packer) packObject(o path, depth int) path {
	name, ok := p.renamed[o]
	if !ok {
		name = path{Name: strconv.Itoa(len(p.renamed))}
		p.renamed[o] = name
		contents := p.pack(p.frame.heap[o], depth+1)
		p.Objects = append(p.Objects, object{name, contents})
	}
	return name
}

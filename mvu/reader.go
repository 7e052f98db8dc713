package mvu

import "fmt"

// Reader gives the function of a [Derived] value its inputs, all as of one
// moment, and notes which it reads. It is valid only in that function, on its
// goroutine.
type Reader struct {
	view   *view
	node   *node
	inputs []input
	past   bool // one of them is from time travel
}

// input is something that a derived value has read.
type input struct {
	unchanged func(*view) bool
	store     *Handle // set if it is a store
	node      *node   // set if it is a derived value
	named     bool    // it is the answer of a Find
}

// view is the stores as they were at one moment. It copies nothing in advance:
// a store that changes while the view is open first saves its state there. So
// commits do not wait for a computation, and the computation is never repeated.
type view struct {
	moment
	opened uint64
	saved  map[*Handle]reading // guarded by mu
	closed []*Handle           // those that have left since; guarded by mu
	stack  []*node             // the values being computed
}

// moment names a view. Views with equal moments show the same.
type moment struct {
	epoch uint64
	past  bool // it shows what subscribers see in time travel
}

type reading struct {
	state   any
	version version
}

// version tells one state of a store from another.
type version struct{ seq, trip uint64 }

// beforeChange is called under mu before a store's visible state changes.
func (h *Handle) beforeChange() {
	h.engine.epoch++
	if v := h.engine.view; v != nil {
		v.save(h)
	}
}

func (v *view) save(h *Handle) {
	if _, ok := v.saved[h]; ok {
		return
	}
	if v.saved == nil {
		v.saved = map[*Handle]reading{}
	}
	v.saved[h] = reading{h.typed.visible(v.past), v.current(h)}
}

func (v *view) current(h *Handle) version {
	if v.past && h.trip != 0 {
		return version{trip: h.trip}
	}
	return version{seq: h.seq}
}

func (v *view) version(h *Handle) version {
	h.engine.mu.Lock()
	defer h.engine.mu.Unlock()
	if saved, ok := v.saved[h]; ok {
		return saved.version
	}
	return v.current(h)
}

// Read returns the state inside the function given to [Derive], and makes that
// function's result depend on it.
func (s *Store[S]) Read(r *Reader) S {
	h, v := &s.handle, r.view
	r.check(h.provider, "store", h.name)
	h.engine.mu.Lock()
	defer h.engine.mu.Unlock()
	state, read := s.state, v.current(h)
	if saved, ok := v.saved[h]; ok {
		state, _ = saved.state.(S)
		read = saved.version
	} else if v.past {
		state = s.shown()
	}
	r.past = r.past || read.trip != 0
	r.inputs = append(r.inputs, input{store: h, unchanged: func(v *view) bool { return v.version(h) == read }})
	return state
}

// Find reads a store by name, as [Lookup] finds it from the derived value's
// provider. It reports false while there is none; the value is computed again
// when the store opens or closes.
func Find[S any](r *Reader, name string) (state S, ok bool) {
	p := r.node.provider
	r.check(p, "store", name)
	h := r.view.find(p, name)
	r.inputs = append(r.inputs, input{named: true, unchanged: func(v *view) bool { return v.find(p, name) == h }})
	if h == nil {
		return state, false
	}
	s, err := storeOf[S](h, name)
	if err != nil {
		panic(abort{err})
	}
	return s.Read(r), true
}

func (v *view) find(p *Provider, name string) *Handle {
	p.engine.mu.Lock()
	defer p.engine.mu.Unlock()
	return p.find(name, v.opened, v.closed...)
}

// abort is the panic that ends a computation whose input has failed.
type abort struct{ error }

func (r *Reader) check(p *Provider, kind, name string) {
	if r.view == nil {
		panic("mvu: a Reader was used after its function returned: read inside the function given to Derive")
	}
	if p.engine != r.node.provider.engine {
		panic(abort{fmt.Errorf("mvu: derived value %q reads %s %q of another provider, with which it shares no order: "+
			"copy that into a store of its own with mvu.Follow", r.node.name, kind, name)})
	}
}

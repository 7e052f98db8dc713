package devtools

import (
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"maps"
	"net/url"
	"path"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu"
)

// script is a test that is being written.
type script struct {
	*source
	rerun               *rerun
	pkgName, open, name string
	variables           map[string]string // by store
	given               map[string]*life  // which of a name's lives the test's store stands for
	sent                map[uint64]bool   // by Seq
	setup, steps        []string
	commit              int // the index in steps at which the present commit begins
	lenient             bool
	err                 error
}

func newScript(r *rerun, open func(*mvu.Provider) error, name string) (*script, error) {
	fn := runtime.FuncForPC(reflect.ValueOf(open).Pointer())
	dir, base := path.Split(fn.Name())
	last, function, _ := strings.Cut(base, ".")
	if !token.IsIdentifier(function) {
		return nil, fmt.Errorf("%w: the test cannot call %s by name: pass a function that is declared at the top of a package", ErrInvalid, fn.Name())
	}
	pkg, _ := url.PathUnescape(dir + last) // as the linker escapes it
	s := &script{
		source: newSource(pkg, "decode"+name), rerun: r, pkgName: identifier(path.Base(pkg)), open: function, name: name,
		variables: map[string]string{}, given: map[string]*life{}, sent: map[uint64]bool{},
	}
	s.taken[function] = true
	filename, _ := fn.FileLine(fn.Entry())
	if f, err := parser.ParseFile(token.NewFileSet(), filename, nil, parser.PackageClauseOnly); err == nil {
		s.pkgName = f.Name.Name // which need not be that of its folder
	}
	return s, nil
}

// variable returns the name by which the test knows a store.
func (s *script) variable(h *mvu.Handle) string {
	if name, ok := s.variables[h.Name()]; ok {
		return name
	}
	stateType, ok := s.typeName(h.StateType())
	if !ok {
		s.err = fmt.Errorf("%w: package %s cannot name %v, the state of store %q: open the stores in the package of that type",
			ErrUnavailable, s.pkgName, h.StateType(), h.Name())
	}
	name := s.fresh(identifier(h.Name()) + "Store")
	s.variables[h.Name()] = name
	s.setup = append(s.setup, fmt.Sprintf("%s, err := mvu.Lookup[%s](p, %q)\nif err != nil {\nt.Fatal(err)\n}", name, stateType, h.Name()))
	return name
}

// begin gives every store its state, since any may be read by a reaction, and so
// that the test need not receive what Repair has sent.
func (s *script) begin(from, to uint64) {
	for _, store := range s.rerun.file.openAt(from, to, false) {
		if a := s.rerun.actors[store.life]; a != nil && a.known {
			s.given[store.name] = store.life
			s.steps = append(s.steps, s.give(a.handle, a.state))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.rerun.stores)) {
		if _, seq := s.rerun.stores[name].State(); seq != 0 && s.given[name] == nil {
			s.steps = append(s.steps, fmt.Sprintf("mvutest.Given(t, %[1]s, %[1]s.State())", s.variable(s.rerun.stores[name])))
		}
	}
	s.steps = append(s.steps, "")
}

func (s *script) give(h *mvu.Handle, state any) string {
	store := s.variable(h)
	literal, exact := s.literal(valueOf(state, h.StateType()), true)
	if !exact && value.Equal(state, h.Initial()) {
		stateType, _ := s.typeName(h.StateType())
		literal = fmt.Sprintf("%s.Handle().Initial().(%s)", store, stateType)
	}
	return fmt.Sprintf("mvutest.Given(t, %s, %s)", store, literal)
}

// enter gives a store its state anew, if it has reopened.
func (s *script) enter(rec *record) {
	if !rec.reaction {
		s.commit = len(s.steps)
	}
	if a := s.rerun.actors[rec.life]; a != nil && a.known && s.given[rec.life.name] != rec.life {
		s.given[rec.life.name] = rec.life
		s.steps = slices.Insert(s.steps, min(s.commit, len(s.steps)), s.give(a.handle, a.state))
	}
}

func (s *script) step(id uint64, rec *record, t *turn) {
	write := func(format string, args ...any) { s.steps = append(s.steps, fmt.Sprintf(format, args...)) }
	if t == nil {
		delete(s.given, rec.life.name)
		write("// Entry %d, %q on store %q, cannot be repeated.", id, rec.name, rec.life.name)
		return
	}
	a := s.rerun.actors[rec.life]
	store := s.variable(a.handle)
	_, panicked := errors.AsType[*mvu.PanicError](t.err)
	switch {
	case rec.isSet:
		s.given[rec.life.name] = rec.life
		write("// Set %q\n%s", rec.name, s.give(a.handle, t.next))
	case rec.failure != nil && !panicked:
		command, ok := "", false
		if t.err != nil {
			command, ok = s.command(a.handle, t)
		}
		if !ok {
			write("// %q was rejected, which this test does not repeat: %q", rec.name, firstLine(rec.failure.String()))
			return
		}
		write("mvutest.SendRejected(t, %s, %s, nil) // %q", store, command, firstLine(rec.failure.String()))
	default:
		change := "nil"
		if rec.failure != nil {
			write("// This panics. Once it does not, say here what it should change.")
		} else if a.known {
			change = s.change(a.handle.StateType(), t)
		}
		if rec.reaction && s.sent[rec.cause] {
			write("mvutest.ReceiveNamed(t, %s, %q, %s)", store, rec.name, change)
		} else if command, ok := s.command(a.handle, t); ok {
			write("mvutest.Send(t, %s, %s, %s)", store, command, change)
		} else {
			write("mvutest.SendJSON(t, %s, %q, %s, %s)", store, rec.name, quote(commandJSON(rec, t)), change)
		}
	}
	s.sent[rec.seq] = s.sent[rec.seq] || rec.failure == nil
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return clip(line, 200)
}

// command writes a command, unless it addresses a part or its type is hidden.
func (s *script) command(h *mvu.Handle, t *turn) (string, bool) {
	if t.payload == nil || !value.Equal(h.To(t.payload), t.step) {
		return "", false
	}
	if _, ok := s.typeName(reflect.TypeOf(t.payload)); !ok {
		return "", false
	}
	literal, _ := s.literal(valueOf(t.payload, reflect.TypeOf(t.payload)), true)
	return literal, true
}

func commandJSON(rec *record, t *turn) string {
	if t.payload == nil {
		return string(rec.json())
	}
	return string(fitMasks(value.JSON(t.payload), reflect.TypeOf(t.payload)))
}

// change writes the function that turns the state before into that after.
func (s *script) change(stateType reflect.Type, t *turn) string {
	statements, whole := s.assign("(*s)", valueOf(t.prev, stateType), valueOf(t.next, stateType), 0)
	s.lenient = s.lenient || !whole
	if len(statements) == 0 {
		return "nil"
	}
	name, _ := s.typeName(stateType)
	if len(statements) == 1 && whole {
		return fmt.Sprintf("func(s *%s) { %s }", name, statements[0])
	}
	return fmt.Sprintf("func(s *%s) {\n%s\n}", name, strings.Join(statements, "\n"))
}

func (s *script) file(from, to uint64) []byte {
	options := "mvutest.WithoutEffects()"
	if s.lenient {
		options += ", mvutest.Lenient()"
	}
	body := fmt.Sprintf(`// %[1]s repeats entries %[2]d to %[3]d of a recorded log.
func %[1]s(t *testing.T) {
synctest.Test(t, func(t *testing.T) {
p := mvutest.NewProvider(t, %[4]s)
if err := %[5]s(p); err != nil {
t.Fatal(err)
}
%[6]s

%[7]s
})
}
`, s.name, from, to, options, s.open, strings.Join(s.setup, "\n"), strings.Join(s.steps, "\n"))
	if strings.Contains(body, s.decoder+"[") {
		body += fmt.Sprintf(`
func %s[T any](t *testing.T, text string) (v T) {
t.Helper()
if err := json.Unmarshal([]byte(text), &v); err != nil {
t.Fatal(err)
}
return v
}
`, s.decoder)
	}
	return fmt.Appendf(nil, "package %s\n\n%s\n%s", s.pkgName, s.importsOf(body), body)
}

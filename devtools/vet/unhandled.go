package vet

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// A commandsFact lists what a package and all that it imports do with commands.
// Each list is sorted, and holds the full names of types.
type commandsFact struct {
	Stored  []string // states for which a store is made
	Open    []string // states whose stores may have reducers that cannot be seen
	Handled []string // commands that have a reducer, or that were reported already
}

func (*commandsFact) AFact() {}

type nameSet map[string]bool

func (s nameSet) add(names ...string) {
	for _, name := range names {
		s[name] = true
	}
}

func (s nameSet) sorted() []string { return slices.Sorted(maps.Keys(s)) }

func fullName(t types.Type) string { return types.TypeString(types.Unalias(t), nil) }

// commands is a commandsFact being gathered.
type commands struct {
	*checker
	stored, storedInTests, open, handled, embedded nameSet
	uses                                           []ast.Expr // declarations of commands, and commands that are sent
}

// checkCommands reports a command for whose state a store is made, here or in
// an imported package, and for which none of those packages has a reducer.
func (c *checker) checkCommands() {
	k := commands{checker: c, stored: nameSet{}, storedInTests: nameSet{}, open: nameSet{}, handled: nameSet{}, embedded: nameSet{}}
	seesPawl := false
	for _, pkg := range c.pass.Pkg.Imports() {
		var fact commandsFact
		if c.pass.ImportPackageFact(pkg, &fact) || pkg.Path() == mvuPath {
			seesPawl = true
			k.stored.add(fact.Stored...)
			k.open.add(fact.Open...)
			k.handled.add(fact.Handled...)
		}
	}
	if !seesPawl {
		return
	}
	for _, file := range c.pass.Files {
		ast.Inspect(file, k.visit)
	}
	slices.SortStableFunc(k.uses, func(a, b ast.Expr) int { return k.rank(a) - k.rank(b) })
	for _, use := range k.uses {
		k.checkUse(use)
	}
	c.pass.ExportPackageFact(&commandsFact{k.stored.sorted(), k.open.sorted(), k.handled.sorted()})
}

// rank puts declarations first, which are the better place for the one report.
func (k *commands) rank(use ast.Expr) int {
	if id, ok := use.(*ast.Ident); ok && k.info.Defs[id] != nil {
		return 0
	}
	return 1
}

func (k *commands) checkUse(use ast.Expr) {
	command := k.info.TypeOf(use)
	state := stateOf(command)
	if state == nil {
		return
	}
	name, stateName := fullName(command), fullName(state)
	stored := k.stored[stateName] || k.storedInTests[stateName] && k.inTest(use.Pos())
	// A program has no importer to pass it more reducers.
	open := k.open[stateName] && (k.pass.Pkg.Name() != "main" || k.rank(use) == 0 && k.inTest(use.Pos()))
	if !stored || open || k.handled[name] || k.handled[stateName+anyCommand] || k.embedded[name] {
		return
	}
	k.handled.add(name)
	short := func(t types.Type) string {
		return types.TypeString(t, func(p *types.Package) string {
			if p == k.pass.Pkg {
				return ""
			}
			return p.Name()
		})
	}
	k.report(use, "unhandled", fmt.Sprintf("no reducer handles %s: pass mvu.On(...) for it with the other reducers of %s", short(command), short(state)), nil)
}

// anyCommand follows a state's name in handled when a reducer takes an interface.
const anyCommand = " *"

func (k *commands) inTest(pos token.Pos) bool {
	return strings.HasSuffix(k.pass.Fset.File(pos).Name(), "_test.go")
}

func (k *commands) visit(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.Ident:
		k.visitInstance(node)
	case *ast.TypeSpec:
		if !node.Assign.IsValid() {
			k.uses = append(k.uses, node.Name)
		}
	case *ast.StructType:
		for _, field := range node.Fields.List {
			if field.Names == nil && stateOf(k.info.TypeOf(field.Type)) != nil {
				k.embedded.add(fullName(k.info.TypeOf(field.Type)))
			}
		}
	case *ast.FuncDecl:
		for param := range k.info.Defs[node.Name].(*types.Func).Signature().Params().Variables() {
			if state := optionState(param.Type()); state != nil && node.Name.IsExported() {
				k.open.add(fullName(state))
			}
		}
	case *ast.CallExpr:
		callee := typeutil.Callee(k.info, node)
		if callee != nil && entryPoints[qualified(callee)].sends || isMvuType(k.info.TypeOf(node.Fun), "Send") {
			k.uses = append(k.uses, node.Args...)
		}
	case *ast.TypeAssertExpr:
		k.visitAssertion(node.X, node.Type)
	case *ast.TypeSwitchStmt:
		for _, clause := range node.Body.List {
			k.visitAssertion(switchedOn(node), clause.(*ast.CaseClause).List...)
		}
	}
	return true
}

// visitAssertion counts as handled a command that middleware picks out of a
// Call, since it may rewrite or absorb it.
func (k *commands) visitAssertion(subject ast.Expr, asserted ...ast.Expr) {
	if isMvuType(k.info.TypeOf(subject), "Command") {
		return // an observer's view of a command that was reduced
	}
	for _, e := range asserted {
		if t := k.info.TypeOf(e); stateOf(t) != nil {
			k.handled.add(fullName(t))
		}
	}
}

// visitInstance notes a use of NewStore and its like, or of any generic function that makes
// a store's option from a command type: On, Try, or a wrapper of them.
func (k *commands) visitInstance(id *ast.Ident) {
	instance := k.info.Instances[id]
	sig, ok := instance.Type.(*types.Signature)
	if !ok {
		return
	}
	e := entryPoints[qualified(k.info.Uses[id])]
	if e.watches {
		return
	}
	if e.hosts {
		if state := fullName(instance.TypeArgs.At(instance.TypeArgs.Len() - 1)); k.inTest(id.Pos()) {
			k.storedInTests.add(state)
		} else {
			k.stored.add(state)
		}
		return
	}
	for t := range instance.TypeArgs.Types() {
		for result := range sig.Results().Variables() {
			state := optionState(result.Type())
			if _, generic := t.(*types.TypeParam); state != nil && types.IsInterface(t) && !generic {
				k.handled.add(fullName(state) + anyCommand)
			} else if stateOf(t) != nil && (state != nil || !isTrusted(k.info.Uses[id].Pkg().Path()) && !returnsOnlyError(sig)) {
				k.handled.add(fullName(t))
			}
		}
	}
}

func returnsOnlyError(sig *types.Signature) bool {
	return sig.Results().Len() == 1 && types.Identical(sig.Results().At(0).Type(), errorType)
}

// optionState returns S if t is a Reducer[S], a StoreOption[S] or a slice of them.
func optionState(t types.Type) types.Type {
	if slice, ok := t.(*types.Slice); ok {
		t = slice.Elem()
	}
	if isMvuType(t, "Reducer") || isMvuType(t, "StoreOption") {
		return types.Unalias(t).(*types.Named).TypeArgs().At(0)
	}
	return nil
}

// stateOf returns S if t is a struct type, not generic, that embeds Cmd[S].
func stateOf(t types.Type) types.Type {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.TypeParams().Len() > 0 || !is[*types.Struct](named) {
		return nil
	}
	object, _, _ := types.LookupFieldOrMethod(named, false, nil, "Cmd")
	if field, ok := object.(*types.Var); ok && field.Embedded() && isMvuType(field.Type(), "Cmd") {
		return types.Unalias(field.Type()).(*types.Named).TypeArgs().At(0)
	}
	return nil
}

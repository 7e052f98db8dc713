// Package vet finds, without running them, reducers that are not pure and code
// that writes into a store's immutable state.
//
// The pawlvet command runs [Analyzer]; import this package to add it to a
// checker of your own. The rules are described in docs/immutability.md.
package vet

// The analyzer interprets each function once (frame.go, stmt.go, expr.go,
// call.go), tracking the memory that its values may share with its parameters
// (value.go, heap.go). That gives a summary (summary.go), which stands in for
// the function at its calls, in other packages too (apply.go). Where a function
// is handed to Pawl (entry.go), the events in its summary become diagnostics
// (report.go).

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
)

// Analyzer reports writes into shared state, side effects in reducers and other
// functions that must be pure, and commands that no reducer handles.
var Analyzer = &analysis.Analyzer{
	Name: "pawlvet",
	Doc: `check that reducers are pure and that states stay immutable

It reports writes into memory that a state or a command shares, side effects in
functions that must be pure, and commands that no reducer handles.

To silence a finding, put "//pawlvet:ignore reason" at the end of its line, or
on a line of its own above a statement or a declaration. To silence a file, put
"//pawlvet:ignore-file reason" in it.`,
	URL:      "https://" + modulePath + "/blob/main/docs/immutability.md",
	Requires: []*analysis.Analyzer{findings},
	Run: func(pass *analysis.Pass) (any, error) {
		for _, d := range pass.ResultOf[findings].([]analysis.Diagnostic) {
			pass.Report(d)
		}
		return nil, nil
	},
}

// findings does the work. It is apart from Analyzer to keep the facts private:
// a test of Analyzer would otherwise have to spell out every one.
var findings = &analysis.Analyzer{
	Name:       "pawlfacts",
	Doc:        "summarise what functions write and do, for pawlvet",
	Run:        check,
	ResultType: reflect.TypeFor[[]analysis.Diagnostic](),
	FactTypes:  []analysis.Fact{new(summaryFact), new(commandsFact)},
}

// A checker analyses one package.
type checker struct {
	pass *analysis.Pass
	info *types.Info
	// thirdParty is set for a dependency that knows nothing of Pawl. The user
	// cannot fix it, so only what its functions do before any branch counts.
	thirdParty   bool
	ignored      spans
	bodies       map[*types.Func]*ast.BlockStmt
	initializers map[*types.Var]ast.Expr
	summaries    map[function]*summary
	clones       []insertedClone
	reported     map[finding]bool
	diagnostics  []analysis.Diagnostic
	err          error
}

func check(pass *analysis.Pass) (any, error) {
	usesPawl := slices.ContainsFunc(pass.Pkg.Imports(), func(p *types.Package) bool { return p.Path() == mvuPath })
	if !usesPawl && isStandard(pass) {
		return []analysis.Diagnostic(nil), nil // library.go describes it
	}
	c := &checker{
		pass:         pass,
		info:         pass.TypesInfo,
		thirdParty:   !usesPawl && pass.Module != nil && pass.Module.Version != "",
		bodies:       map[*types.Func]*ast.BlockStmt{},
		initializers: map[*types.Var]ast.Expr{},
		summaries:    map[function]*summary{},
		reported:     map[finding]bool{},
	}
	c.readDirectives()
	c.checkFunctions()
	c.checkCommands()
	slices.SortStableFunc(c.diagnostics, func(a, b analysis.Diagnostic) int { return cmp.Compare(a.Pos, b.Pos) })
	return c.diagnostics, c.err
}

func isStandard(pass *analysis.Pass) bool {
	first, _, _ := strings.Cut(pass.Pkg.Path(), "/")
	inModule := pass.Module != nil && pass.Module.Path != "" && pass.Module.Path != "std"
	return !inModule && !strings.Contains(first, ".") && first != "command-line-arguments"
}

func (c *checker) checkFunctions() {
	var funcs []*types.Func
	for _, file := range c.pass.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body != nil {
				fn := c.info.Defs[decl.Name].(*types.Func)
				funcs, c.bodies[fn] = append(funcs, fn), decl.Body
			}
		}
	}
	for _, init := range c.info.InitOrder {
		if len(init.Lhs) == 1 {
			c.initializers[init.Lhs[0]] = init.Rhs
		}
	}
	for _, init := range c.info.InitOrder {
		f := c.newFrame(nil)
		f.eval(init.Rhs)
		f.runEscaped()
	}
	for _, fn := range funcs {
		if s := c.summaryOf(function{declared: fn}, nil); !isTrusted(c.pass.Pkg.Path()) {
			c.export(fn, s)
		}
	}
}

// fileOf returns the file of this package that holds pos.
func (c *checker) fileOf(pos token.Pos) *ast.File {
	for _, file := range c.pass.Files {
		if file.FileStart <= pos && pos <= file.FileEnd {
			return file
		}
	}
	return nil
}

package vet

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/astutil"
)

// fix returns the repair for a write or an append, if one is mechanical.
func (c *checker) fix(e event) []analysis.SuggestedFix {
	if e.operand == nil {
		return nil
	}
	enclosing, _ := astutil.PathEnclosingInterval(c.fileOf(e.node.Pos()), e.node.Pos(), e.node.End())
	if e.wrapIn != "" {
		if _, resultDropped := enclosing[1].(*ast.ExprStmt); resultDropped {
			return nil
		}
		name, edits, ok := c.importName("slices", e.node.Pos())
		if !ok {
			return nil
		}
		edits = append(edits, insert(e.operand.Pos(), name+"."+e.wrapIn+"("), insert(e.operand.End(), ")"))
		return []analysis.SuggestedFix{{Message: e.wrapIn + " " + types.ExprString(e.operand), TextEdits: edits}}
	}
	return c.cloneFirst(e, enclosing)
}

// An insertedClone is a statement that a fix adds. It serves the later writes
// in its block too.
type insertedClone struct {
	text    string
	reaches span
	fix     []analysis.SuggestedFix
}

// cloneFirst inserts s.Items = slices.Clone(s.Items) before the write. It does
// so only where the write names the state's own field: cloning an alias would
// silence the report and lose the update.
func (c *checker) cloneFirst(e event, enclosing []ast.Node) []analysis.SuggestedFix {
	root, fields := c.fieldChain(e.operand)
	if root == nil || fields != e.Object.Route || e.Object.Origin == parameter && root.Name() != e.Object.Name {
		return nil
	}
	before, block := insertionPoint(enclosing, root)
	if before == nil {
		return nil
	}
	pkg := "slices"
	if is[*types.Map](c.info.TypeOf(e.operand)) {
		pkg = "maps"
	} else if !is[*types.Slice](c.info.TypeOf(e.operand)) {
		return nil
	}
	name, edits, ok := c.importName(pkg, before.Pos())
	if !ok {
		return nil
	}
	operand := types.ExprString(e.operand)
	text := fmt.Sprintf("%s = %s.Clone(%[1]s)\n", operand, name)
	for _, earlier := range c.clones {
		if earlier.text == text && earlier.reaches.covers(before.Pos()) {
			return earlier.fix
		}
	}
	indent := strings.Repeat("\t", c.pass.Fset.Position(before.Pos()).Column-1)
	fix := []analysis.SuggestedFix{{Message: "Clone " + operand, TextEdits: append(edits, insert(before.Pos(), text+indent))}}
	c.clones = append(c.clones, insertedClone{text, span{before.Pos(), block.End()}, fix})
	return fix
}

// fieldChain splits v.A.B into v and its fields, if no pointer lies between.
func (c *checker) fieldChain(e ast.Expr) (*types.Var, route) {
	switch e := e.(type) {
	case *ast.Ident:
		v, _ := c.info.Uses[e].(*types.Var)
		return v, ""
	case *ast.SelectorExpr:
		if selection := c.info.Selections[e]; selection != nil && !selection.Indirect() {
			root, fields := c.fieldChain(e.X)
			return root, fields.then("." + e.Sel.Name)
		}
	}
	return nil, ""
}

// insertionPoint returns the statement to clone before, and its block: the one
// that holds the write, or the outermost loop in which root stays the same.
func insertionPoint(enclosing []ast.Node, root *types.Var) (before, block ast.Node) {
	for i, node := range enclosing[:len(enclosing)-1] {
		if node.Pos() <= root.Pos() {
			break
		}
		switch parent := enclosing[i+1]; parent.(type) {
		case *ast.BlockStmt, *ast.CaseClause:
			switch node.(type) {
			case *ast.ForStmt, *ast.RangeStmt:
				before, block = node, parent
			case *ast.CaseClause, *ast.CommClause:
			case ast.Stmt:
				if before == nil {
					before, block = node, parent
				}
			}
		case *ast.FuncLit:
			return before, block
		}
	}
	return before, block
}

// importName returns the name by which code at pos can refer to a standard
// package, and the edit that imports it if need be. It fails if the name is taken.
func (c *checker) importName(pkg string, pos token.Pos) (name string, edits []analysis.TextEdit, ok bool) {
	file, quoted := c.fileOf(pos), strconv.Quote(pkg)
	scope := c.pass.Pkg.Scope().Innermost(pos)
	for _, spec := range file.Imports {
		if imported := c.info.PkgNameOf(spec); spec.Path.Value == quoted && imported != nil {
			_, found := scope.LookupParent(imported.Name(), pos)
			return imported.Name(), nil, found == imported
		}
	}
	if _, taken := scope.LookupParent(pkg, pos); taken != nil {
		return "", nil, false
	}
	first, isImport := file.Decls[0].(*ast.GenDecl)
	if !isImport || first.Tok != token.IMPORT || len(first.Specs) == 0 {
		return pkg, []analysis.TextEdit{insert(file.Name.End(), "\n\nimport "+quoted)}, true
	}
	if !first.Lparen.IsValid() {
		return pkg, []analysis.TextEdit{insert(first.Pos(), "import "+quoted+"\n")}, true
	}
	text := "\n\t" + quoted
	if !slices.ContainsFunc(first.Specs, isStandardImport) {
		text += "\n"
	}
	return pkg, []analysis.TextEdit{insert(first.Lparen+1, text)}, true
}

func isStandardImport(spec ast.Spec) bool {
	return !strings.Contains(spec.(*ast.ImportSpec).Path.Value, ".")
}

func insert(pos token.Pos, text string) analysis.TextEdit {
	return analysis.TextEdit{Pos: pos, End: pos, NewText: []byte(text)}
}

package vet

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

const directivePrefix = "//pawlvet:"

type span struct{ from, to token.Pos }

func (s span) covers(pos token.Pos) bool { return s.from <= pos && pos <= s.to }

type spans []span

func (all spans) covers(pos token.Pos) bool {
	return slices.ContainsFunc(all, func(s span) bool { return s.covers(pos) })
}

// readDirectives finds the code that is silenced. A directive that is misspelt
// or gives no reason is reported, and silences nothing.
func (c *checker) readDirectives() {
	var ignored spans
	for _, file := range c.pass.Files {
		for _, group := range file.Comments {
			for _, comment := range group.List {
				rest, ok := strings.CutPrefix(comment.Text, directivePrefix)
				if !ok {
					continue
				}
				verb, reason, _ := strings.Cut(strings.ReplaceAll(rest, "\t", " "), " ")
				switch reason = strings.TrimSpace(reason); {
				case verb != "ignore" && verb != "ignore-file":
					c.report(comment, "directive", fmt.Sprintf("unknown directive %q: use ignore or ignore-file", "pawlvet:"+verb), nil)
				case reason == "" || strings.HasPrefix(reason, "//"):
					c.report(comment, "directive", fmt.Sprintf("pawlvet:%s needs a reason: say after it why the code is right", verb), nil)
				case verb == "ignore-file":
					ignored = append(ignored, span{file.FileStart, file.FileEnd})
				default:
					ignored = append(ignored, c.reach(file, group, comment))
				}
			}
		}
	}
	c.ignored = ignored
}

// reach returns what an ignore directive covers: the code before it on its line,
// or if there is none, all that starts on the line after its comment group.
func (c *checker) reach(file *ast.File, group *ast.CommentGroup, comment *ast.Comment) span {
	lines := c.pass.Fset.File(comment.Pos())
	line := func(pos token.Pos) int { return lines.PositionFor(pos, false).Line }
	own, next := line(comment.Pos()), line(group.End())+1
	trailing, below := false, span{group.End(), group.End()}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node.(type) {
		case nil, *ast.CommentGroup:
			return false
		}
		if node.Pos() < comment.Pos() && (line(node.Pos()) == own || line(node.End()) == own) {
			trailing = true
		}
		if line(node.Pos()) == next {
			below.to = max(below.to, node.End())
		}
		return true
	})
	if trailing {
		return span{lines.LineStart(own), comment.Pos()}
	}
	return below
}

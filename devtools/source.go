package devtools

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pawl/pawl/mvu"
)

var core = reflect.TypeFor[mvu.Call]().PkgPath()

// source names types as a file in one package has to, and keeps its imports.
type source struct {
	pkg     string            // the import path of the file's own package
	decoder string            // the name of its function that reads JSON
	imports map[string]string // names by path
	taken   map[string]bool
}

func newSource(pkg, decoder string) *source {
	s := &source{pkg: pkg, decoder: decoder, imports: map[string]string{}, taken: map[string]bool{"t": true, "p": true, "s": true, "err": true}}
	for _, path := range []string{"encoding/json", "math", "testing", "testing/synctest", "time", core, core + "/mvutest"} {
		s.qualifier(path)
	}
	return s
}

// fresh returns a name like the one given that the file does not yet use.
func (s *source) fresh(name string) string {
	unique := name
	for n := 2; s.taken[unique] || token.IsKeyword(unique); n++ {
		unique = name + strconv.Itoa(n)
	}
	s.taken[unique] = true
	return unique
}

// identifier makes a Go name of any text: "room-7/cart" gives room7Cart.
func identifier(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return r > unicode.MaxASCII || (!unicode.IsLetter(r) && !unicode.IsDigit(r)) })
	for i := 1; i < len(words); i++ {
		words[i] = strings.ToUpper(words[i][:1]) + words[i][1:]
	}
	name := strings.Join(words, "")
	if name == "" || unicode.IsDigit(rune(name[0])) {
		return "a" + name
	}
	return name
}

func (s *source) qualifier(pkg string) string {
	if pkg == s.pkg {
		return ""
	}
	if s.imports[pkg] == "" {
		s.imports[pkg] = s.fresh(identifier(path.Base(pkg)))
	}
	return s.imports[pkg] + "."
}

// reaches reports whether the file may use a name that a package declares.
func (s *source) reaches(pkg, name string) bool {
	if pkg == s.pkg {
		return true
	}
	if i := strings.LastIndex("/"+pkg+"/", "/internal/"); i >= 0 && (i == 0 || !strings.HasPrefix(strings.TrimSuffix(s.pkg, "_test")+"/", pkg[:i])) {
		return false
	}
	return token.IsExported(name) && pkg != "main" && !strings.HasSuffix(pkg, "_test")
}

// qualified matches a name as reflect writes it among type arguments: path.Name.
var qualified = regexp.MustCompile(`([\w./~%-]+)\.([\pL_][\pL\pN_]*)`)

// typeName writes a type, and reports whether the file can name it.
func (s *source) typeName(t reflect.Type) (name string, ok bool) {
	ok = true
	of := func(t reflect.Type) string {
		name, named := s.typeName(t)
		ok = ok && named
		return name
	}
	switch {
	case t.Name() != "" && t.PkgPath() == "":
		name = t.Name()
	case t.Name() != "":
		name = qualified.ReplaceAllStringFunc(t.PkgPath()+"."+t.Name(), func(full string) string {
			parts := qualified.FindStringSubmatch(full)
			pkg := strings.ReplaceAll(parts[1], "%2e", ".")
			ok = ok && s.reaches(pkg, parts[2])
			return s.qualifier(pkg) + parts[2]
		})
		ok = ok && !strings.Contains(name, "·") // which marks a type that a function declares
	case t.Kind() == reflect.Pointer:
		name = "*" + of(t.Elem())
	case t.Kind() == reflect.Slice:
		name = "[]" + of(t.Elem())
	case t.Kind() == reflect.Array:
		name = fmt.Sprintf("[%d]%s", t.Len(), of(t.Elem()))
	case t.Kind() == reflect.Map:
		name = fmt.Sprintf("map[%s]%s", of(t.Key()), of(t.Elem()))
	case t.Kind() == reflect.Interface:
		name, ok = "any", t.NumMethod() == 0
	case t.Kind() == reflect.Struct:
		var fields []string
		for f := range t.Fields() {
			field := of(f.Type)
			if ok = ok && s.sees(f); !f.Anonymous {
				field = f.Name + " " + field
			}
			if f.Tag != "" {
				field += " " + quote(string(f.Tag))
			}
			fields = append(fields, field)
		}
		name = "struct{" + strings.Join(fields, "; ") + "}"
	default:
		ok = false
	}
	return name, ok
}

func (s *source) sees(f reflect.StructField) bool {
	return f.Name != "_" && (f.IsExported() || f.PkgPath == s.pkg)
}

// importsOf writes the imports that some declarations use.
func (s *source) importsOf(declarations string) string {
	used := map[string]bool{}
	if f, err := parser.ParseFile(token.NewFileSet(), "", "package p\n"+declarations, parser.SkipObjectResolution); err == nil {
		for n := range ast.Preorder(f) {
			if selector, ok := n.(*ast.SelectorExpr); ok {
				if name, ok := selector.X.(*ast.Ident); ok {
					used[name.Name] = true
				}
			}
		}
	}
	var standard, others string
	for _, pkg := range slices.Sorted(maps.Keys(s.imports)) {
		name, line := s.imports[pkg], strconv.Quote(pkg)+"\n"
		first, _, _ := strings.Cut(pkg, "/")
		// Only the names of the standard packages and of Pawl's are sure to be their folders'.
		isStandard := !strings.Contains(first, ".") && !strings.HasPrefix(s.pkg+"/", first+"/")
		if name != path.Base(pkg) || (!isStandard && !strings.HasPrefix(pkg, core)) {
			line = name + " " + line
		}
		if used[name] && isStandard {
			standard += line
		} else if used[name] {
			others += line
		}
	}
	return "import (\n" + standard + "\n" + others + ")\n"
}

func quote(text string) string {
	if strings.Contains(text, `"`) && strconv.CanBackquote(text) && utf8.ValidString(text) {
		return "`" + text + "`"
	}
	return strconv.Quote(text)
}

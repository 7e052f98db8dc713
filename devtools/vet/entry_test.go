package vet

import (
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
)

// A renamed function, or one that gains a callback, would go unchecked in silence.
func TestEntryPointsMatchTheAPI(t *testing.T) {
	t.Parallel()
	pkgs, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes},
		mvuPath, mvutestPath, undoPath, httpmvuPath, teamvuPath)
	require.NoError(t, err)
	for name, e := range entryPoints {
		i := slices.IndexFunc(pkgs, func(p *packages.Package) bool { return strings.HasPrefix(name, p.PkgPath+".") })
		require.GreaterOrEqual(t, i, 0, name)
		require.Empty(t, pkgs[i].Errors)
		pkg := pkgs[i].Types
		top, inner, nested := strings.Cut(strings.TrimPrefix(name, pkg.Path()+"."), ".")
		object := pkg.Scope().Lookup(top)
		if object != nil && nested {
			object, _, _ = types.LookupFieldOrMethod(object.Type(), true, pkg, inner)
		}
		require.NotNil(t, object, name)
		if fn, ok := object.(*types.Func); ok && e.takes != nil {
			callbacks := slices.DeleteFunc(parameters(fn.Signature()), func(v *types.Var) bool {
				return !is[*types.Signature](v.Type())
			})
			assert.Len(t, e.takes, len(callbacks), name)
		}
	}
}

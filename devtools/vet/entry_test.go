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
	pkgs, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, mvuPath)
	require.NoError(t, err)
	require.Empty(t, pkgs[0].Errors)

	mvu := pkgs[0].Types
	for name, e := range entryPoints {
		top, inner, nested := strings.Cut(strings.TrimPrefix(name, mvuPath+"."), ".")
		object := mvu.Scope().Lookup(top)
		if object != nil && nested {
			object, _, _ = types.LookupFieldOrMethod(object.Type(), true, mvu, inner)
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

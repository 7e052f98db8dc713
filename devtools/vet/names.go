package vet

import "go/types"

// qualified returns "import/path.Name" or "import/path.Type.Method".
func qualified(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return object.Pkg().Path() + "." + receiverPrefix(object) + object.Name()
}

// shortName returns "pkg.Name" or "Type.Method".
func shortName(fn *types.Func) string {
	if prefix := receiverPrefix(fn); prefix != "" || fn.Pkg() == nil {
		return prefix + fn.Name()
	}
	return fn.Pkg().Name() + "." + fn.Name()
}

func receiverPrefix(object types.Object) string {
	fn, ok := object.(*types.Func)
	if !ok || fn.Signature().Recv() == nil {
		return ""
	}
	t := types.Unalias(fn.Signature().Recv().Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	if named, ok := t.(*types.Named); ok {
		return named.Obj().Name() + "."
	}
	return ""
}

// typeName returns the qualified name of a named type, without type arguments.
func typeName(t types.Type) string {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return qualified(named.Obj())
	}
	return ""
}

func isMvuType(t types.Type, name string) bool { return typeName(t) == mvuPath+"."+name }

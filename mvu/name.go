package mvu

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"
)

// maxNameLength limits, in bytes, the name of a store, scope or command.
const maxNameLength = 1024

// checkName refuses names that a journal or a log could not show faithfully.
func checkName(what, name string) error {
	switch {
	case name == "":
		return fmt.Errorf("mvu: the %s is empty: give one, since logs and journals go by it", what)
	case len(name) > maxNameLength:
		return fmt.Errorf("mvu: the %s is %d bytes long: use at most %d", what, len(name), maxNameLength)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("mvu: the %s %q is not plain text: use UTF-8 without control characters", what, name)
	}
	return nil
}

// qualifier matches the package path before a type argument's name.
var qualifier = regexp.MustCompile(`[\w./~%-]+\.`)

// commandName returns the name of a command type. It leaves out packages, so
// that moving a type does not orphan the commands in a journal.
func commandName(t reflect.Type) string {
	if named, ok := reflect.Zero(t).Interface().(interface{ CommandName() string }); ok {
		return named.CommandName()
	}
	if name := t.Name(); !strings.Contains(name, "[") {
		return name
	}
	return qualifier.ReplaceAllString(t.Name(), "")
}

// typeKey identifies a type by the address that a reflect.Type holds, which is
// several times quicker to look up in a map than the interface itself. It is
// reflect.ValueOf(t).Pointer() without the checks.
func typeKey(t reflect.Type) uintptr { return (*[2]uintptr)(unsafe.Pointer(&t))[1] }

// Pawlvet checks that reducers are pure and that states stay immutable.
//
// Usage:
//
//	pawlvet ./...                            # report
//	pawlvet -fix ./...                       # apply the suggested fixes
//	go vet -vettool="$(which pawlvet)" ./... # report, with go vet's cache
//
// It exits with status 3 if it reports anything, and 1 if the code does not
// load. The rules are described in docs/immutability.md.
package main

import (
	"golang.org/x/tools/go/analysis/singlechecker"

	"github.com/pawl/pawl/devtools/vet"
)

func main() { singlechecker.Main(vet.Analyzer) }

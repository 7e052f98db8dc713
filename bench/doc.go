// Package bench measures Pawl beside what it would replace. It is a module of
// its own, so that the peers stay out of Pawl's go.mod. docs/performance.md has
// the commands and the figures.
package bench

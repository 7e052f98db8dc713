// Package lib holds helpers that know nothing of Pawl.
package lib

import (
	"maps"
	"slices"
	"time"
)

func Put[K comparable, V any](m map[K]V, k K, v V) { m[k] = v }

func With[M ~map[K]V, K comparable, V any](m M, k K, v V) M {
	m = maps.Clone(m)
	m[k] = v
	return m
}

func Push[S ~[]E, E any](s S, e E) S { return append(s, e) }

func Cut[E any](s []E, i int) []E { return append(s[:i], s[i+1:]...) }

func Tail[E any](s []E) []E { return s[1:] }

func Copy[E any](s []E) []E { return slices.Clone(s) }

func Change[E any](s []E, i int, change func(*E)) []E {
	s = slices.Clone(s)
	change(&s[i])
	return s
}

func Each[E any](s []E, visit func(*E)) {
	for i := range s {
		visit(&s[i])
	}
}

func Stamp() int { return second() }

func second() int { return time.Now().Second() }

var calls int

func Count() { calls++ }

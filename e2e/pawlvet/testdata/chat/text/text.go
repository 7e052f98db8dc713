// Package text holds helpers that know nothing of Pawl.
package text

import (
	"sort"
	"strings"
)

func Sorted(words []string) []string {
	sort.Strings(words)
	return words
}

func Mentions(message string) []string {
	var names []string
	for _, word := range strings.Fields(message) {
		if name, ok := strings.CutPrefix(word, "@"); ok {
			names = append(names, name)
		}
	}
	return Sorted(names)
}

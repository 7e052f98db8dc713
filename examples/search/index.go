package main

import (
	"context"
	"log"
	"strings"
	"time"
)

var fruit = []string{
	"apple", "apricot", "banana", "blackberry", "blueberry", "cherry", "grape", "grapefruit", "lemon",
	"lime", "mango", "melon", "orange", "papaya", "peach", "pear", "pineapple", "plum", "raspberry",
}

// slowIndex searches the fruit as a distant server would, and logs its requests.
type slowIndex struct{ log *log.Logger }

func (x slowIndex) Find(ctx context.Context, query string) ([]string, error) {
	x.log.Printf("  index: asked for %q", query)
	select {
	case <-time.After(time.Second):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	var found []string
	for _, name := range fruit {
		if strings.Contains(name, strings.ToLower(query)) {
			found = append(found, name)
		}
	}
	return found, nil
}

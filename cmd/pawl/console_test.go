package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWrap(t *testing.T) {
	assert.Equal(t, "one two\n  three\n  four", wrap("one two three four", 9))
	assert.Equal(t, "one two three four", wrap("one two three four", 0))
}

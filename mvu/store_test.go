package mvu_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
)

func TestBadStoreNamesAreRefused(t *testing.T) {
	p := newProvider(t)
	newCounter(t, p, "taken")
	for name, want := range map[string]string{
		"taken":                   `there is already a store named "taken": choose another name, or find that one with mvu.Lookup`,
		"":                        "the store name is empty",
		"a\x1b[2J":                `the store name "a\x1b[2J" is not plain text`,
		"\xff":                    "is not plain text",
		strings.Repeat("x", 1025): "is 1025 bytes long: use at most 1024",
	} {
		_, err := mvu.NewStore(p, name, 0)
		assert.ErrorContains(t, err, want)
	}
	_, err := mvu.NewStore(nil, "s", 0)
	assert.ErrorContains(t, err, "the provider is nil")
}

func TestStateDoesNotWaitForAReducer(t *testing.T) {
	eachRoute(t, func(t *testing.T, route mvu.Option) {
		p := newProvider(t, route)
		s := newCounter(t, p, "counter")
		inside, release := make(chan struct{}), make(chan struct{})
		result := start(func() error { return mvu.Dispatch(s, Misbehave{Do: func() { close(inside); <-release }}) })
		<-inside
		assert.Zero(t, s.State())
		assert.Zero(t, p.Snapshot().Seq)
		close(release)
		require.NoError(t, <-result)
	})
}

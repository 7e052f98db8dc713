package jetstream

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// chain returns n linked messages, two places apart, with ten Seqs in each.
func chain(n int) (all []*message) {
	prev := new(message)
	for range n {
		m := prev.successor(nil)
		m.seq, m.after, m.last = prev.seq+2, prev.last, prev.last+10
		all, prev = append(all, m), m
	}
	return all
}

func TestTailIsBoundedAndHasNoGap(t *testing.T) {
	all, recent := chain(recentMessages+5), tail{tip: new(message)}
	for _, m := range all[:recentMessages+2] {
		recent.add(m)
	}
	assert.Nil(t, recent.holding(19))
	assert.Same(t, all[2], recent.holding(20))
	assert.Same(t, all[2], recent.holding(29))
	assert.Len(t, recent.after(all[1].seq), recentMessages)
	assert.Nil(t, recent.anchor)

	recent.add(all[recentMessages+4])
	assert.Same(t, all[recentMessages+1], recent.anchor)
	assert.Equal(t, all[recentMessages+4:], recent.recent)
}

func TestContradicts(t *testing.T) {
	ours, theirs := chain(3), chain(3)
	for i := range ours {
		assert.False(t, contradicts(ours[2], ours[i]))
		assert.False(t, contradicts(ours[i], new(message)))
	}
	assert.True(t, contradicts(ours[1], ours[2]), "it is shorter")
	assert.True(t, contradicts(theirs[1], ours[1]), "it has another message in that place")
	assert.True(t, contradicts(theirs[2], ours[1]), "it has gone on from another message")
}

package persist_test

import (
	"encoding/xml"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/mvu"
)

type xmlCodec struct{}

func (xmlCodec) Name() string                       { return "xml" }
func (xmlCodec) Marshal(v any) ([]byte, error)      { return xml.Marshal(v) }
func (xmlCodec) Unmarshal(data []byte, v any) error { return xml.Unmarshal(data, v) }

type reading struct{ Value float64 }

type measure struct {
	mvu.Cmd[reading]
	Value float64
	Label string
}

func TestACodecHoldsWhatItCanAndRefusesTheRest(t *testing.T) {
	reducer := mvu.On(func(_ reading, c measure) reading { return reading{c.Value} })
	a := start(t, persist.UseCodec(xmlCodec{}))
	s := open(a, "r", reading{}, reducer)
	send(t, s, measure{Value: math.Inf(1)})
	assert.Equal(t, "measure:Label", place(t, mvu.Dispatch(s, measure{Label: "\x00"})), "XML replaces that character")

	err := refusal(a.crash(), "r", reading{}, reducer)
	assert.ErrorIs(t, err, persist.ErrIncompatible)
	assert.ErrorContains(t, err, `codec "xml"`)
	a.eitherWay(func(next *app) {
		assert.Equal(t, reading{math.Inf(1)}, open(next, "r", reading{}, reducer).State())
	}, persist.UseCodec(xmlCodec{}))
}

func TestJSONDataIsConvertedToANewCodecAndMigratedInIt(t *testing.T) {
	a := start(t)
	send(t, a.counter("c"), Add{By: 2})
	a = a.crash(persist.UseCodec(xmlCodec{}))
	assert.Equal(t, Counter{2}, a.counter("c").State())
	assert.Equal(t, "<Counter><N>2</N></Counter>", string(a.stored().Saved["c"][1].Data))
	assert.Equal(t, Wallet{200}, open(a.restart(persist.UseCodec(xmlCodec{})), "c", Wallet{}, toCents).State())
}

type word struct{ Text string }

type spell struct {
	mvu.Cmd[word]
	Letter rune
}

var onSpell = mvu.On(func(_ word, c spell) word { return word{string(c.Letter)} })

func TestAJournaledStateThatHasNoSnapshotStillOpens(t *testing.T) {
	a := start(t, persist.UseCodec(xmlCodec{}))
	s := open(a, "w", word{}, onSpell)
	send(t, s, spell{Letter: 0}) // XML holds the command, but not its result
	assert.Equal(t, ":Text", place(t, s.Close()))

	grow := persist.AfterRestore(func(w word) word { return word{w.Text + "!"} })
	assert.Equal(t, ":Text", place(t, refusal(a, "w", word{}, onSpell, grow)), "the journal does not lead to that state")

	s = open(a, "w", word{}, onSpell)
	assert.Equal(t, word{"\x00"}, s.State())
	require.NoError(t, a.Idle(t.Context()))
	reported := a.takeReported()
	require.Len(t, reported, 1)
	assert.Equal(t, ":Text", place(t, reported[0]))

	send(t, s, spell{Letter: 'a'})
	a.eitherWay(func(next *app) {
		assert.Equal(t, word{"a"}, open(next, "w", word{}, onSpell).State())
	}, persist.UseCodec(xmlCodec{}))
}

func TestASnapshotOnlyStateThatTheCodecWouldAlterIsRefusedAtDispatch(t *testing.T) {
	a := start(t, persist.UseCodec(xmlCodec{}))
	s := open(a, "w", word{}, onSpell, persist.SnapshotOnly[word]())
	send(t, s, spell{Letter: 'a'})
	assert.Equal(t, ":Text", place(t, mvu.Dispatch(s, spell{Letter: 0})))
	assert.Equal(t, word{"a"}, open(a.restart(persist.UseCodec(xmlCodec{})), "w", word{}).State())
}

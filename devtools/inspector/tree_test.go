package inspector

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
)

func TestTreeOpensOnlyWhatIsAskedForOrChanged(t *testing.T) {
	raw := json.RawMessage(`{"a":[` + strings.Repeat("0,", 19_999) + `7]}`)
	build := func(v view, changes ...devtools.Change) node {
		return (&tree{views: map[string]view{`"a"`: v}}).build("", "", raw, marksOf(changes), 0).Members[0]
	}
	folded := build(view{})
	assert.Equal(t, 20_000, folded.Size)
	assert.Empty(t, folded.Members)

	change := devtools.Change{Keys: []string{"a", "19999"}, Before: json.RawMessage("6"), After: json.RawMessage("7")}
	changed := build(view{}, change)
	require.Len(t, changed.Members, pageOfMembers+1)
	assert.Equal(t, node{ID: `"a""19999"`, Key: "19999", Kind: "scalar", Text: "7", Mark: "changed", Before: "6"}, changed.Members[pageOfMembers])
	assert.Empty(t, build(view{Open: new(false)}, change).Members)

	assert.Len(t, build(view{Open: new(true), Find: "12345"}).Members, 1)
	all := build(view{Open: new(true), Limit: 1 << 30})
	assert.Less(t, len(all.Members), maxNodes)
	assert.Equal(t, 20_000, len(all.Members)+all.More)
}

func TestLongTextIsCutUntilOpened(t *testing.T) {
	raw := json.RawMessage(`"` + strings.Repeat("é", 1000) + `"`)
	cut := (&tree{}).build("", "", raw, nil, 0)
	assert.True(t, cut.Cut)
	assert.Equal(t, `"`+strings.Repeat("é", 99)+"…", cut.Text)
	assert.Equal(t, string(raw), (&tree{views: map[string]view{"": {Open: new(true)}}}).build("", "", raw, nil, 0).Text)
}

func TestDescend(t *testing.T) {
	raw := json.RawMessage(`{"a": [1e400, {"": 18446744073709551615}]}`)
	assert.Equal(t, "1e400", string(descend(raw, []string{"a", "0"})))
	assert.Equal(t, "18446744073709551615", string(descend(raw, []string{"a", "1", ""})))
	assert.Nil(t, descend(raw, []string{"a", "0", "b"}))
}

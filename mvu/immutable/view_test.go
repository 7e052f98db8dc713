package immutable_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/internal/value"
	"github.com/pawl/pawl/mvu/immutable"
)

type user struct {
	Token string `mvu:"secret"`
	Tags  []string
}

type directory struct {
	ByID   immutable.Map[int, user]
	Recent immutable.List[*user]
	Online immutable.Set[string]
}

func sample() directory {
	return directory{
		immutable.MapOf(map[int]user{9: {"hunter2", []string{"a"}}, 10: {}}),
		immutable.ListOf(&user{Token: "hunter2"}),
		immutable.SetOf("b", "a"),
	}
}

func TestSecretsInCollectionsAreMasked(t *testing.T) {
	const want = `{"ByID":{"10":{"Token":"[secret]","Tags":null},"9":{"Token":"[secret]","Tags":["a"]}},` +
		`"Recent":[{"Token":"[secret]","Tags":null}],"Online":["a","b"]}`
	assert.JSONEq(t, want, string(value.JSON(sample())))

	masked, err := value.SecretsOf(reflect.TypeFor[directory]()).Mask([]byte(jsonOf(t, sample())))
	require.NoError(t, err)
	assert.JSONEq(t, want, string(masked))

	embeds := struct{ immutable.List[*user] }{sample().Recent}
	assert.JSONEq(t, `{"List":[{"Token":"[secret]","Tags":null}]}`, string(value.JSON(embeds)))
	assert.False(t, value.CanHoldSecret(reflect.TypeFor[immutable.Map[int, int]]()))
}

func TestCollectionsAreComparedByContent(t *testing.T) {
	values := count(0, 100)
	assert.True(t, value.Equal(immutable.ListOf(values...), immutable.ListOf(values[50:]...).Insert(0, values[:50]...)))

	after := sample()
	after.ByID = after.ByID.Set(9, user{"hunter2", []string{"b"}}).Delete(10)
	after.Online = after.Online.Add("c")
	var paths []string
	for _, d := range value.Diff(sample(), after) {
		paths = append(paths, d.Path)
	}
	assert.Equal(t, []string{"ByID[9].Tags[0]", "ByID[10]", "Online[2]"}, paths)
}

func TestDraftsKeepCollections(t *testing.T) {
	before := sample()
	after, changed, err := value.Edit(before, func(d *directory) error {
		d.Online = d.Online.Add("c")
		return nil
	})
	require.NoError(t, err)
	assert.True(t, changed)
	sameVersions := before.ByID == after.ByID && before.Recent == after.Recent
	assert.True(t, sameVersions)
}

func TestWritesToElementsAreNoticed(t *testing.T) {
	d := sample()
	r := value.Record(d)
	u, _ := d.ByID.Get(9)
	u.Tags[0] = "b"
	path, _ := r.Written()
	assert.Equal(t, "ByID[9].Tags[0]", path)
}

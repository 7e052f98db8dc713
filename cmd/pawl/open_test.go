package main

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware/persist/jsonfile"
)

func TestWhatIsNotAJournalIsRefusedAndLeftAlone(t *testing.T) {
	closedShop(t)
	write(t, "notes.txt", "milk")
	write(t, "package.json", `{"name":"x"}`)
	write(t, "slip.json", "{\"pawl\": 1,\n \"stores\": {,}}")
	write(t, "newer.json", `{"pawl": 99}`)
	write(t, "zero.db", "")
	pawl("export", "app.db", "-o", "e.jsonl").ok(t)
	before := others(t)
	for _, command := range [][]string{{"log"}, {"stores"}, {"snapshot"}, {"verify"}, {"export", "-o", "out"}, {"backup", "out"}} {
		on := func(file string) result { return pawl(slices.Insert(slices.Clone(command), 1, file)...) }
		on("typo.db").fails(t, exitFailed, "does not exist")
		on("notes.txt").fails(t, exitFormat, "not a Pawl journal")
		on("package.json").fails(t, exitFormat, "not a Pawl journal")
		on(".").fails(t, exitFormat, "folder")
		on("e.jsonl").fails(t, exitFormat, "is an export")
		on("newer.json").fails(t, exitFormat, "version 99")
		on("slip.json").fails(t, exitDamaged, "line 2, column 13")
		on("zero.db").fails(t, exitDamaged, "is empty")
	}
	assert.Equal(t, before, others(t))
	assert.Equal(t, "milk", read(t, "notes.txt"))
}

func TestAJSONFileWorksAsAJournalDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	open := func(path string) *jsonfile.DB {
		f, err := jsonfile.Open(path)
		require.NoError(t, err)
		return f
	}
	require.NoError(t, openShop(t, open("state.json")).fill(t).Close())
	assert.Equal(t, []int{1, 2, 3, 4, 5}, seqs(t, pawl("log", "state.json", "--json").ok(t)))
	assert.NotContains(t, pawl("snapshot", "state.json", "account").ok(t), secret)

	pawl("backup", "state.json", "state.bak").ok(t)
	assert.Equal(t, read(t, "state.json"), read(t, "state.bak"))

	pawl("export", "state.json", "--reveal", "-o", "e").ok(t)
	pawl("import", "e", "new.json").ok(t)
	pawl("import", "e", "new.db").ok(t)
	requireWhole(t, open("new.json"))
	requireWhole(t, openDB(t, "new.db"))
}

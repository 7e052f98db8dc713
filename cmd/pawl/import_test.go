package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestImportTakesAnExportAsEditorsSaveIt(t *testing.T) {
	closedShop(t)
	export := pawl("export", "app.db", "--reveal").ok(t)
	for i, text := range []string{
		export, "\ufeff" + export, strings.ReplaceAll(export, "\n", "\r\n"), "\xff\xfe" + strings.Join(strings.Split(export, ""), "\x00") + "\x00",
	} {
		name := fmt.Sprint(i, ".db")
		pawlOn(t.Context(), console{in: strings.NewReader(text)}, "import", "-", name).ok(t)
		assert.Equal(t, export, pawl("export", name, "--reveal").ok(t))
		requireWhole(t, openDB(t, name))
	}
}

func TestImportNamesTheMistakeAndMakesNothing(t *testing.T) {
	closedShop(t)
	export := pawl("export", "app.db", "--reveal").ok(t)
	for _, c := range []struct {
		text    string
		code    int
		message string
	}{
		{"", exitFormat, "it is empty"},
		{"milk", exitFormat, "not an export's header"},
		{"\x1f\x8b\x08", exitFormat, "gunzip"},
		{read(t, "app.db"), exitFormat, "looks like a journal"},
		{pawl("log", "app.db", "--json").out, exitFormat, "output of 'pawl log'"},
		{strings.ReplaceAll(export, "\n", "\r"), exitFormat, "CR alone"},
		{"# Monday\n" + export, exitFormat, "text before its header"},
		{strings.Replace(export, `"format":1`, `"format":1.0`, 1), exitFormat, "header on line 1 was changed"},
		{strings.Replace(export, `"format":1`, `"format":2`, 1), exitFormat, "newer program"},
		{strings.Split(export, `{"type":"end"`)[0], exitDamaged, "cut short"},
		{strings.Replace(export, "pear", "peer", 1), exitDamaged, "checksum"},
	} {
		pawlOn(t.Context(), console{in: strings.NewReader(c.text)}, "import", "-", "new.db").fails(t, c.code, c.message)
	}
	pawl("import", "typo", "new.db").fails(t, exitFailed, "cannot read the export typo")
	pawl("import", ".", "new.db").fails(t, exitFailed, "cannot read the export")
	pawlOn(t.Context(), console{inTerminal: true}, "import", "-", "new.db").fails(t, exitUsage, "is a terminal")
	assert.Empty(t, others(t))
}

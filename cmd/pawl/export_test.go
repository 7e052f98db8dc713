package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAMaskedExportSaysSoAndIsRefused(t *testing.T) {
	closedShop(t)
	r := pawl("export", "app.db", "-o", "e")
	assert.Empty(t, r.ok(t))
	assert.Contains(t, r.err, "cannot be imported")
	pawl("import", "e", "new.db").fails(t, exitFormat, "--reveal")
	write(t, "e", strings.Replace(read(t, "e"), `"masked":true`, `"masked":false`, 1))
	pawl("import", "e", "new.db").fails(t, exitFormat, "--reveal")
	assert.Equal(t, []string{"e"}, others(t))
}

func TestExportStopsAtDamageUnlessItSalvages(t *testing.T) {
	closedShop(t)
	spoil(t, "pear", "peer")
	pawl("export", "app.db", "--reveal", "-o", "e").fails(t, exitDamaged, "seq 3")
	assert.Empty(t, others(t))
	pawl("export", "app.db", "--reveal", "--salvage", "-o", "e").fails(t, exitDamaged, "Left out:")
	pawl("import", "e", "new.db").ok(t)
	requireWhole(t, openDB(t, "new.db"))
}

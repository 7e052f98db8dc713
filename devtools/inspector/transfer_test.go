package inspector

import (
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func exportOf(a *app) string { return a.send(newRequest("export", "")).Body.String() }

func TestImportStandsBesideTheAppsLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		export := exportOf(newApp(t).ring(1, 2))
		a := newApp(t).ring(9)
		replaced := ask[string](a, "import", export)
		id := ask[string](a, "import&name=bug.jsonl", export)
		a.refuses(newRequest("list&log="+replaced, ""), http.StatusGone, "replaced")
		a.refuses(newRequest("import", export[:len(export)/2]), http.StatusBadRequest, "cut short")

		assert.Equal(t, "bug.jsonl", ask[status](a, "status&log="+id).Title)
		assert.Equal(t, "3", ask[string](a, "value&entry=2&store=till&path=Total&log="+id))
		assert.Equal(t, 1, ask[listPage](a, "list").Total)
		a.refuses(newRequest("state&skip=1&log="+id, ""), http.StatusConflict, "reducers")

		time.Sleep(importLife + time.Second)
		a.refuses(newRequest("list&log="+id, ""), http.StatusGone, "unused")
	})
}

func TestImportLimits(t *testing.T) {
	export := exportOf(newApp(t).ring(1, 2))
	newApp(t, MaxImport(0)).refuses(newRequest("import", export), http.StatusForbidden, "importing is off")
	r := newRequest("import", export)
	r.ContentLength = -1
	newApp(t, MaxImport(200)).refuses(r, http.StatusRequestEntityTooLarge, "pawl inspect")

	huge := `{"type":"pawl-recording","format":1,"source":"export","first":9007199254740994}` + "\n" + `{"end":true}`
	newApp(t).refuses(newRequest("import", huge), http.StatusBadRequest, "above 2^53")
}

package inspector

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPageAndFiles(t *testing.T) {
	a := newApp(t)
	page := a.send(httptest.NewRequest(http.MethodGet, "/debug/%3Cb%3E", nil))
	assert.Contains(t, page.Body.String(), `"./dom.js":"./%3Cb%3E?file=dom.js"`)
	policy := page.Header().Get("Content-Security-Policy")
	assert.Contains(t, policy, "default-src 'none'")
	assert.NotContains(t, policy, "unsafe")

	script := a.send(httptest.NewRequest(http.MethodGet, "/?file=dom.js", nil))
	assert.Equal(t, "text/javascript; charset=utf-8", script.Header().Get("Content-Type"))
	for _, file := range []string{"../page.go", "index.html", "none.js", "."} {
		a.refuses(httptest.NewRequest(http.MethodGet, "/?file="+file, nil), http.StatusNotFound, "no file")
	}
	a.refuses(httptest.NewRequest(http.MethodPost, "/", nil), http.StatusMethodNotAllowed, "GET")
}

func TestAssetsWriteNoMarkupAndNameNoHost(t *testing.T) {
	files, err := fs.Glob(assets, "assets/*")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		text, err := assets.ReadFile(file)
		require.NoError(t, err)
		assert.NotRegexp(t, `(inner|outer|Adjacent)HTML|https://|http://[^w]|@import`, string(text), file)
	}
}

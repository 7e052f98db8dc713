package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/middleware/undo"
	"github.com/pawl/pawl/mvu"
)

// The tests in e2e/todo use the app in a browser. This one needs none.
func TestRoutes(t *testing.T) {
	p := mvu.NewProvider(mvu.Use(undo.Middleware(), middleware.Guard()))
	app, err := newApp(p)
	require.NoError(t, err)
	request := func(method, path, body string) *httptest.ResponseRecorder {
		w, r := httptest.NewRecorder(), httptest.NewRequest(method, path, strings.NewReader(body))
		r.Header.Set("Content-Type", "application/json")
		app.ServeHTTP(w, r)
		return w
	}
	for _, c := range []struct {
		name, body string
		status     int
	}{
		{"Undo", "", http.StatusUnprocessableEntity},
		{"Add", `{"Title":" "}`, http.StatusUnprocessableEntity},
		{"Add", `{"Title":"<b>milk</b>"}`, http.StatusNoContent},
		{"ClearDone", "", http.StatusNoContent},
		{"Remove", `{"ID":1}`, http.StatusNoContent},
		{"Undo", "", http.StatusNoContent},
	} {
		assert.Equal(t, c.status, request(http.MethodPost, "/commands/"+c.name, c.body).Code, c)
	}
	require.NoError(t, p.Close()) // so that each stream ends after one event

	assert.Contains(t, request(http.MethodGet, "/", "").Body.String(), `class="new-todo"`)
	assert.Contains(t, request(http.MethodGet, "/events/Active", "").Body.String(), "&lt;b&gt;milk&lt;/b&gt;</label>")
	completed := request(http.MethodGet, "/events/Completed", "").Body.String()
	assert.Contains(t, completed, "<strong>1</strong> item left")
	assert.NotContains(t, completed, "milk")
}

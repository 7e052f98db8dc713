package inspector

import (
	"errors"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/devtools"
)

func TestMistakesInSettingUp(t *testing.T) {
	rec := devtools.NewRecorder()
	for text, build := range map[string]func() (*Handler, error){
		"the recorder is nil": func() (*Handler, error) { return New(nil) },
		"the log is nil":      func() (*Handler, error) { return NewFromLog(nil) },
		"no app to control":   func() (*Handler, error) { return NewFromLog(rec.Log(), Control()) },
		"Authorize is nil":    func() (*Handler, error) { return New(rec, Authorize(nil)) },
		"scheme://host":       func() (*Handler, error) { return New(rec, TrustOrigin("example.com")) },
		"MaxImport is -1":     func() (*Handler, error) { return New(rec, MaxImport(-1)) },
	} {
		_, err := build()
		assert.ErrorContains(t, err, "inspector: ")
		assert.ErrorContains(t, err, text)
	}
}

func TestEveryAuthorizeCheckMustPass(t *testing.T) {
	allow := Authorize(func(*http.Request, bool) error { return nil })
	deny := Authorize(func(*http.Request, bool) error { return errors.New("sign in") })
	newApp(t, allow, deny, allow).refuses(newRequest("status", ""), http.StatusForbidden, "sign in")
}

func TestCloseResumesAndRefuses(t *testing.T) {
	a := newApp(t, Control()).ring(1, 2)
	ask[uint64](a, "travel&page=a&entry=1")
	assert.EqualValues(t, 1, a.shown.Load())
	assert.NoError(t, a.Close())
	assert.EqualValues(t, 3, a.shown.Load())
	a.refuses(newRequest("status", ""), http.StatusServiceUnavailable, "closed")
}

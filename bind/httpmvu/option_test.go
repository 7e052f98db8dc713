package httpmvu_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pawl/pawl/bind/httpmvu"
)

func TestBadOptions(t *testing.T) {
	s := newAccount(t)
	for want, opt := range map[string]httpmvu.Option{
		"Authorize is nil":       httpmvu.Authorize(nil),
		"a name of its own":      httpmvu.Action("Undo", nil),
		"OnError is nil":         httpmvu.OnError(nil),
		"a code from 400 to 599": httpmvu.ErrorStatus(io.EOF, 200),
		"pass an error":          httpmvu.ErrorStatus(nil, 404),
		"scheme://host":          httpmvu.TrustOrigin("app.test"),
		"a positive duration":    httpmvu.Heartbeat(0),
		"a positive number":      httpmvu.MaxBody(-1),
	} {
		_, err := httpmvu.JSON(s, nil, opt)
		assert.ErrorContains(t, err, "httpmvu: ")
		assert.ErrorContains(t, err, want)
	}
}

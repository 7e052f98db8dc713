package inspector

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestExcerptUndoesOnlyRealEscapes(t *testing.T) {
	assert.Equal(t, `"<a> \\u003c"`, excerpt([]byte(`"\u003ca\u003e \\u003c"`), maxLine))
	assert.Equal(t, `"<<…`, excerpt([]byte(`"\u003c\u003c\u003c\u003c\u003c\u003c"`), 3))
}

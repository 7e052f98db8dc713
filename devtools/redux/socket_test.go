package redux

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestForScript(t *testing.T) {
	in := `{"$jsan":"12345678901234567890 \" \\","n":[9007199254740991,9007199254740992,-9007199254740993,1e+300,0.12345678901234567890,true]}`
	want := `{"\u0024jsan":"12345678901234567890 \" \\","n":[9007199254740991,"9007199254740992","-9007199254740993",1e+300,0.12345678901234567890,true]}`
	assert.Equal(t, want, forScript(json.RawMessage(in)))
}

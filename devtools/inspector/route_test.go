package inspector

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNoAnswerHasASecret(t *testing.T) {
	a := newApp(t, Control()).ring(1, -1)
	for _, api := range []string{
		"list", "entry&entry=1", "entry&entry=2", "payload&entry=2", "state&entry=1", "causes&entry=1",
		"blame&store=till&path=Key", "value&entry=1", "value&entry=1&store=till&path=Key", "export",
	} {
		w := a.send(newRequest(api, ""))
		assert.Equal(t, http.StatusOK, w.Code, api)
		assert.Contains(t, w.Body.String(), "[secret]", api)
		assert.NotContains(t, w.Body.String(), secret, api)
	}
	a.refuses(newRequest("dispatch&store=till&name=ring", `{"Amount":-1,"Key":"`+secret+`"}`), http.StatusUnprocessableEntity, "key [secret]")
	assert.Zero(t, ask[listPage](a, "list&text="+secret).Total)
	assert.Empty(t, ask[node](a, "payload&entry=1", `{"":{"find":"`+secret+`"}}`).Members)
}

func TestLargeIntegersTravelAsText(t *testing.T) {
	const big = "9007199254740993"
	a := newApp(t, Control())
	ask[done](a, "dispatch&store=till&name=ring", `{"Amount":`+big+`}`)
	assert.EqualValues(t, 9007199254740993, a.till.State().Total)
	assert.Contains(t, ask[listPage](a, "list").Rows[0].Preview, big)
	assert.Equal(t, big, ask[entryDetail](a, "entry&seq=1").Changes[0].After)
	assert.Equal(t, big, ask[stateTree](a, "state&entry=1").Stores[0].Members[0].Text)
	assert.Equal(t, big, ask[blameList](a, "blame&store=till&path=Total").Rows[0].Changes[0].After)
	assert.Equal(t, big, ask[string](a, "value&entry=1&path=Amount"))
}

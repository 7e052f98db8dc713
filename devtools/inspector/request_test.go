package inspector

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestBadRequests(t *testing.T) {
	a := newApp(t, Control()).ring(1)
	a.refuses(newRequest("nothing", ""), http.StatusNotFound, "no request named")
	a.refuses(newRequest("entry&entry=-1", ""), http.StatusBadRequest, "whole number")
	a.refuses(newRequest("entry&entry=9007199254740993", ""), http.StatusBadRequest, "below 2^53")
	a.refuses(newRequest("entry&entry=2", ""), http.StatusNotFound, "not in the log")
	a.refuses(newRequest("state&skip=1,x", ""), http.StatusBadRequest, "skip is")
	a.refuses(newRequest("state", "["), http.StatusBadRequest, "reload")
	a.refuses(newRequest("list&log=gone", ""), http.StatusGone, "import it again")
	a.refuses(newRequest("travel", ""), http.StatusBadRequest, "which page")
	a.refuses(httptest.NewRequest(http.MethodGet, "/?api=dispatch&store=till&name=ring", nil), http.StatusMethodNotAllowed, "POST")
}

func TestSizesAreCapped(t *testing.T) {
	a := newApp(t, Control())
	a.refuses(newRequest("list&text="+strings.Repeat("x", maxQuery), ""), http.StatusRequestURITooLong, "over")
	for _, length := range []int64{maxBody + 1, -1} {
		r := newRequest("dispatch&store=till&name=ring", strings.Repeat(" ", maxBody+1))
		r.ContentLength = length
		a.refuses(r, http.StatusRequestEntityTooLarge, "over 1.0 MiB")
	}
}

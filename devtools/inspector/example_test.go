package inspector_test

import (
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/inspector"
	"github.com/pawl/pawl/mvu"
)

func ExampleNew() {
	mux := http.NewServeMux()

	rec := devtools.NewRecorder()
	p := mvu.NewProvider(mvu.Use(rec))
	defer p.Close()

	ui, err := inspector.New(rec, inspector.Control())
	if err != nil {
		log.Print(err)
		return
	}
	mux.Handle("/debug/mvu/", ui)

	page := httptest.NewRecorder()
	mux.ServeHTTP(page, httptest.NewRequest(http.MethodGet, "http://localhost/debug/mvu/", nil))
	fmt.Println(page.Code, page.Header().Get("Content-Type"))
	// Output: 200 text/html; charset=utf-8
}

func ExampleHandler_Listen() {
	ui, err := inspector.New(devtools.NewRecorder())
	if err != nil {
		log.Print(err)
		return
	}

	url, err := ui.Listen("localhost:0")

	fmt.Println(strings.HasPrefix(url, "http://127.0.0.1:"), err, ui.Close())
	// Output: true <nil> <nil>
}

func ExampleAuthorize() {
	rec := devtools.NewRecorder()
	roleOf := func(*http.Request) string { return "guest" } // from the app's own sessions

	ui, err := inspector.New(rec, inspector.Control(), inspector.Authorize(func(r *http.Request, control bool) error {
		if role := roleOf(r); role == "admin" || (role == "support" && !control) {
			return nil
		}
		return errors.New("sign in as staff")
	}))
	if err != nil {
		log.Print(err)
		return
	}

	page := httptest.NewRecorder()
	ui.ServeHTTP(page, httptest.NewRequest(http.MethodGet, "http://localhost/", nil))
	fmt.Print(page.Code, " ", page.Body)
	// Output: 403 inspector: not authorized: sign in as staff
}

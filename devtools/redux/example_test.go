package redux_test

import (
	"fmt"
	"net"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/redux"
	"github.com/pawl/pawl/mvu"
)

func ExampleListen() {
	rec := devtools.NewRecorder()
	p := mvu.NewProvider(mvu.Use(rec))
	defer p.Close()

	server, err := redux.Listen("localhost:0", rec, redux.Title("shop"), redux.Control())
	if err != nil {
		fmt.Println(err)
		return
	}
	defer func() { _ = server.Close() }()
	host, _, _ := net.SplitHostPort(server.Addr())
	fmt.Println("connect the monitor to", host)
	// Output: connect the monitor to 127.0.0.1
}

package middleware_test

import (
	"errors"
	"fmt"
	"log/slog"
	"os"

	"go.uber.org/zap"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

type Session struct{ User string }

type SignIn struct {
	mvu.Cmd[Session]
	User     string
	Password string `mvu:"secret"`
}

func (c SignIn) Validate() error {
	if c.User == "" {
		return errors.New("the user is empty")
	}
	return nil
}

func signIn(_ Session, c SignIn) Session { return Session{User: c.User} }

func ExampleLog() {
	logger := zap.NewExample(zap.IncreaseLevel(zap.WarnLevel)) // failures only
	p := mvu.NewProvider(mvu.Use(middleware.Log(logger, middleware.LogPayloads())))
	defer p.Close()
	session, err := mvu.NewStore(p, "session", Session{}, mvu.Try(func(s Session, _ SignIn) (Session, error) {
		return s, errors.New("the account is locked")
	}))
	if err != nil {
		panic(err)
	}

	_ = mvu.Dispatch(session, SignIn{User: "ann", Password: "hunter2"})
	// Output:
	// {"level":"warn","msg":"command failed","store":"session","command":"SignIn","error":"the account is locked","payload":{"User":"ann","Password":"[secret]"}}
}

// withoutClock drops the fields that differ from run to run.
func withoutClock(_ []string, a slog.Attr) slog.Attr {
	if a.Key == slog.TimeKey || a.Key == "duration" {
		return slog.Attr{}
	}
	return a
}

func ExampleSlog() {
	logger := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{ReplaceAttr: withoutClock}))
	p := mvu.NewProvider(mvu.Use(middleware.Slog(logger, middleware.LogPayloads())))
	defer p.Close()
	session, err := mvu.NewStore(p, "session", Session{}, mvu.On(signIn))
	if err != nil {
		panic(err)
	}

	_ = mvu.Dispatch(session, SignIn{User: "ann", Password: "hunter2"})
	// Output:
	// level=INFO msg="command committed" store=session command=SignIn seq=1 payload="{\"User\":\"ann\",\"Password\":\"[secret]\"}"
}

func ExampleValidate() {
	p := mvu.NewProvider(mvu.Use(middleware.Validate()))
	defer p.Close()
	session, err := mvu.NewStore(p, "session", Session{}, mvu.On(signIn))
	if err != nil {
		panic(err)
	}

	if err := mvu.Dispatch(session, SignIn{}); errors.Is(err, middleware.ErrInvalid) {
		fmt.Println(err)
	}
	// Output: middleware: invalid command SignIn for store "session": the user is empty
}

func ExampleGuard() {
	type Item struct{ Done bool }
	type Todos struct{ Items []Item }
	type Finish struct {
		mvu.Cmd[Todos]
		Index int
	}
	finish := func(s Todos, c Finish) Todos {
		s.Items[c.Index].Done = true //pawlvet:ignore the mistake on show: earlier states share this slice
		return s
	}

	p := mvu.NewProvider(mvu.Use(middleware.Guard()))
	defer p.Close()
	todos, err := mvu.NewStore(p, "todos", Todos{Items: make([]Item, 2)}, mvu.On(finish))
	if err != nil {
		panic(err)
	}

	fmt.Println(mvu.Dispatch(todos, Finish{Index: 1}))
	fmt.Println(todos.State())
	// Output:
	// middleware: store "todos": the reducer for Finish changed the previous state at Items[1].Done: clone a map, slice or pointer before writing to it, or use mvu.Edit
	// {[{false} {false}]}
}

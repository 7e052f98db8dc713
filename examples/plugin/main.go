// Plugin shows middleware as a third party would write it: a quota of commands
// for each user.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/pawl/pawl/examples/todomodel"
	"github.com/pawl/pawl/mvu"
)

func main() {
	p := mvu.NewProvider(mvu.Use(NewQuota()))
	todos, err := todomodel.New(p, Limit[todomodel.List](2))
	if err != nil {
		log.Fatal(err)
	}
	defer p.Close()

	ctx := WithUser(context.Background(), "guest")
	for _, title := range []string{"one", "", "two", "three"} {
		fmt.Printf("%q: %v\n", title, mvu.DispatchContext(ctx, todos, todomodel.Add{Title: title}))
	}
}

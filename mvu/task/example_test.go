package task_test

import (
	"context"
	"fmt"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/task"
)

type Weather struct{ Forecast task.Value[string] }

type Refresh struct {
	mvu.Cmd[Weather]
	City string
}

var forecast = task.New("forecast", func(w *Weather) *task.Value[string] { return &w.Forecast })

func refresh(w Weather, c Refresh) (Weather, mvu.Effect[Weather], error) {
	return forecast.Restart(w, func(ctx context.Context) (string, error) { return fetch(ctx, c.City) })
}

func fetch(_ context.Context, city string) (string, error) { return "rain in " + city, nil }

func Example() {
	p := mvu.NewProvider()
	defer p.Close()
	weather, err := mvu.NewStore(p, "weather", Weather{}, forecast, mvu.Update(refresh))
	if err != nil {
		panic(err)
	}
	weather.Subscribe(func(w Weather) { fmt.Printf("%s %q\n", w.Forecast.Status, w.Forecast.Data) })

	if err := mvu.DispatchWait(context.Background(), weather, Refresh{City: "Bergen"}); err != nil {
		panic(err)
	}
	// Output:
	// idle ""
	// loading ""
	// success "rain in Bergen"
}

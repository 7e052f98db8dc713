package immutable_test

import (
	"encoding/json"
	"fmt"

	"github.com/pawl/pawl/mvu/immutable"
)

func Example() {
	type Room struct {
		Scores immutable.Map[string, int]
		Chat   immutable.List[string]
		Online immutable.Set[string]
	}
	var room Room
	room.Scores = room.Scores.Set("ann", 3)
	room.Online = room.Online.Add("bo", "ann")

	data, err := json.Marshal(room)
	fmt.Println(string(data), err)
	// Output: {"Scores":{"ann":3},"Chat":[],"Online":["ann","bo"]} <nil>
}

func ExampleMap() {
	before := immutable.MapOf(map[string]int{"pears": 2, "figs": 5})
	after := before.Set("apples", 1).Delete("figs")

	for name, count := range after.All() {
		fmt.Println(name, count)
	}
	fmt.Println(before.Get("figs"))
	// Output:
	// apples 1
	// pears 2
	// 5 true
}

func ExampleList() {
	before := immutable.ListOf("wake", "work")
	after := before.Append("sleep").Insert(1, "eat").Set(2, "play")
	fmt.Println(before, after, after.At(1))
	// Output: [wake work] [wake eat play sleep] eat
}

func ExampleList_Slice() {
	var recent immutable.List[int]
	for n := range 10 {
		recent = recent.Append(n)
		recent = recent.Slice(max(0, recent.Len()-3), recent.Len())
	}
	fmt.Println(recent)
	// Output: [7 8 9]
}

func ExampleSet() {
	tags := immutable.SetOf("urgent", "home").Add("chore").Delete("urgent")
	fmt.Println(tags, tags.Has("home"))
	// Output: [chore home] true
}

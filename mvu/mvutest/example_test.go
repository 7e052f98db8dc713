package mvutest_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
)

type Lamp struct{ On bool }

type (
	Press   struct{ mvu.Cmd[Lamp] }
	TimeOut struct{ mvu.Cmd[Lamp] }
)

// NewLamp is the app's constructor: a lamp that goes out after a minute.
func NewLamp(p *mvu.Provider) (*mvu.Store[Lamp], error) {
	return mvu.NewStore(p, "lamp", Lamp{},
		mvu.Update(func(Lamp, Press) (Lamp, mvu.Effect[Lamp], error) {
			return Lamp{On: true}, mvu.Latest("timer", mvu.After[Lamp](time.Minute, TimeOut{})), nil
		}),
		mvu.On(func(Lamp, TimeOut) Lamp { return Lamp{} }))
}

// LampGoesOut is the body of a test.
func LampGoesOut(t *testing.T) {
	p := mvutest.NewProvider(t)
	lamp, err := NewLamp(p)
	if err != nil {
		t.Fatal(err)
	}
	mvutest.Send(t, lamp, Press{}, func(s *Lamp) { s.On = true })
	mvutest.Advance(t, p, time.Minute)
	mvutest.Receive(t, lamp, TimeOut{}, func(s *Lamp) { s.On = false })
}

// Only a test has the *testing.T that virtual time needs, so write this function
// as func TestLamp(t *testing.T).
func Example() {
	_ = func(t *testing.T) { synctest.Test(t, LampGoesOut) }
}

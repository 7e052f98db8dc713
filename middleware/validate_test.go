package middleware_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/middleware"
	"github.com/pawl/pawl/mvu"
)

var errNoAmount = errors.New("no amount")

type Withdraw struct {
	mvu.Cmd[int]
	Amount int
}

func (c Withdraw) Validate() error {
	if c.Amount == 0 {
		return errNoAmount
	}
	return nil
}

type Unlock struct {
	mvu.Cmd[int]
	Code string `mvu:"secret"`
}

func (c *Unlock) Validate() error {
	if len(c.Code) != 4 {
		return fmt.Errorf("%q is not four digits", c.Code)
	}
	return nil
}

func TestValidate(t *testing.T) {
	p := mvu.NewProvider(mvu.Use(middleware.Validate()))
	defer p.Close()
	s, err := mvu.NewStore(p, "safe", 0,
		mvu.On(func(n int, _ Add) int { return n + 1 }),
		mvu.On(func(n int, _ Withdraw) int { return n + 10 }),
		mvu.On(func(n int, _ Unlock) int { return n + 100 }))
	require.NoError(t, err)

	err = mvu.DispatchAll(t.Context(), mvu.To(s, Add{}), mvu.To(s, Withdraw{}))
	assert.EqualError(t, err, `middleware: invalid command Withdraw for store "safe": no amount`)
	assert.ErrorIs(t, err, middleware.ErrInvalid)
	assert.ErrorIs(t, err, errNoAmount)
	assert.EqualError(t, mvu.Dispatch(s, Unlock{Code: "hunter2"}),
		`middleware: invalid command Unlock for store "safe": "[secret]" is not four digits`)
	assert.Equal(t, 0, s.State())

	require.NoError(t, mvu.DispatchAll(t.Context(), mvu.To(s, Add{}), mvu.To(s, Withdraw{Amount: 1}), mvu.To(s, Unlock{Code: "1234"})))
	require.NoError(t, mvu.Set(s, "double", func(n int) int { return 2 * n }))
	assert.Equal(t, 222, s.State())
}

package devtools_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
	"github.com/pawl/pawl/mvu"
)

func TestEffects(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rec := devtools.NewRecorder()
		p := mvu.NewProvider(mvu.Use(rec), mvu.OnError(func(error) {}))
		defer p.Close()
		s, err := mvu.NewStore(p, "cart", shop.Cart{}, mvu.Update(func(s shop.Cart, c shop.Login) (shop.Cart, mvu.Effect[shop.Cart], error) {
			return s, mvu.Latest("login", mvu.Run("verify", func(ctx context.Context, _ mvu.Send[shop.Cart]) error {
				select {
				case <-ctx.Done():
					return ctx.Err()
				case <-time.After(time.Minute):
					return errors.New("the server refused " + c.Token)
				}
			})), nil
		}))
		require.NoError(t, err)
		for range 2 {
			require.NoError(t, mvu.Dispatch(s, shop.Login{Token: token}))
			time.Sleep(time.Second)
		}
		effects := rec.Log().Effects()
		require.Len(t, effects, 2)
		assert.True(t, effects[0].Cancelled)
		assert.Empty(t, effects[0].Error)
		assert.Equal(t, devtools.Effect{
			ID: 2, Store: "cart", Name: "verify", Cause: 2, Start: effects[1].Start, Duration: time.Second, Running: true,
		}, effects[1])

		require.NoError(t, p.Idle(t.Context()))
		ended := imported(t, rec.Log()).Effects()[1]
		assert.False(t, ended.Running)
		assert.Equal(t, "the server refused [secret]", ended.Error)
	})
}

func TestEndedEffectsAreCapped(t *testing.T) {
	a := newApp(t, devtools.NewRecorder())
	for range 600 {
		a.send(shop.Checkout{}, shop.Add{})
	}
	assert.Len(t, slices.DeleteFunc(a.log.Effects(), func(e devtools.Effect) bool { return e.Running }), 1000)
}

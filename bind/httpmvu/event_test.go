package httpmvu_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/bind/httpmvu"
	"github.com/pawl/pawl/mvu"
)

func TestTextCannotBreakOutOfItsEvent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := mvu.NewProvider()
		defer p.Close()
		s := must(mvu.NewStore(p, "text", "first"))
		e := serve(t, must(httpmvu.HTML(s, func(w io.Writer, text string) error {
			_, err := io.WriteString(w, text)
			return err
		}))).listen(t, "")
		assert.Equal(t, "first", e.next())
		long := strings.Repeat("é", 100_000)
		for text, want := range map[string]string{
			"a\n\nevent: other\ndata: b": "a\n\nevent: other\ndata: b",
			"a\r\rid: 1\r\nb":            "a\n\nid: 1\nb",
			"  indented\n":               "  indented\n",
			"":                           "",
			long:                         long,
		} {
			require.NoError(t, mvu.Set(s, "text", func(string) string { return text }))
			assert.Equal(t, want, e.next())
		}
	})
}

func TestFailedRenderIsReportedAndTheStreamGoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, reported := newAccount(t), make(chan error, 2)
		e := serve(t, must(httpmvu.HTML(s, func(w io.Writer, a account) error {
			fmt.Fprint(w, "fine")
			switch a.Balance {
			case 1:
				return fmt.Errorf("%w: %v", io.ErrShortWrite, a)
			case 2:
				panic(a.Key)
			}
			return nil
		}, httpmvu.OnError(func(err error) { reported <- err })))).listen(t, "")
		assert.Equal(t, "fine", e.next())

		deposit(t, s, 1)
		assert.Equal(t, "failure! httpmvu: the server could not render the value", e.next())
		err := <-reported
		assert.ErrorIs(t, err, io.ErrShortWrite)
		assert.EqualError(t, err, "httpmvu: rendering a httpmvu_test.account failed: short write: {1 [secret]}")
		deposit(t, s, 1)
		assert.ErrorContains(t, <-reported, "panic: [secret]\n\ngoroutine")
		deposit(t, s, 1)
		assert.Equal(t, "fine", e.next())
	})
}

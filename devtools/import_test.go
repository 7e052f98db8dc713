package devtools_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/devtools"
	"github.com/pawl/pawl/devtools/testdata/shop"
)

func TestImportRefusesWhatIsNotAWholeExport(t *testing.T) {
	good := export(t, newApp(t, devtools.NewRecorder()).tour().log)
	for want, text := range map[string]string{
		"not an export":        "hello",
		"should have the type": `{"type":"novel"}`,
		"has format 9":         strings.Replace(good, `"format":1`, `"format":9`, 1),
		"cut short":            good[:len(good)/2],
		"stands where":         strings.Replace(good, `"id":4,`, `"id":40,`, 1),
		"cannot follow":        strings.Replace(good, `"seq":3,`, `"seq":1,`, 1),
		"lacks its store":      strings.Replace(good, `"storeIndex":1`, `"storeIndex":7`, 1),
	} {
		_, err := devtools.Import(strings.NewReader(text))
		assert.ErrorIs(t, err, devtools.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
}

// Whatever Import accepts can be read in every way without a panic.
func FuzzImport(f *testing.F) {
	f.Add(export(f, newApp(f, devtools.NewRecorder()).tour().log))
	f.Add(`{"type":"pawl-export","format":1} {"type":"snapshot","store":"visits","state":{"N":1}}
		{"type":"command","seq":1,"commit":1,"store":"visits","name":"Inc","command":{"By":1}} {"type":"end"}`)
	f.Fuzz(func(t *testing.T, text string) {
		log, err := devtools.Import(strings.NewReader(text))
		if err != nil {
			require.ErrorIs(t, err, devtools.ErrInvalid)
			return
		}
		for e := range log.Entries(devtools.Query{}) {
			_, _ = log.StateAt(t.Context(), e.StateSeq)
			_, _ = log.Diff(t.Context(), e.ID)
			_, _ = log.Blame(t.Context(), devtools.Query{Store: e.Store}, "items", "0")
			e.Payload()
		}
		_, _ = devtools.Replay(t.Context(), log, shop.Open)
		require.Equal(t, log.Status().Last, imported(t, log).Status().Last)
	})
}

package mvutest_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/mvutest"
)

// mistakes are tests that have to fail. In what each says, <name> stands for the
// file and number of the line that ends in the comment "at: name".
var mistakes = map[string]struct {
	test cartTest
	opts []mvutest.Option
	says []string
}{
	"unasserted_change": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Add{Item: "tea"}, nil) // at: unasserted
		},
		says: []string{`<unasserted>: mvutest: after Add {"Item":"tea"}, the state of store "cart" is not`, `Items["tea"]: want nothing, got 1`},
	},
	"wrong_change": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Note{Text: "b"}, func(s *Cart) { s.note = "a"; s.Held = true }) // at: wrong
		},
		says: []string{`<wrong>: mvutest: after Note`, `Held: want true, got false`, `note: want "a", got "b"`},
	},
	"wrong_change_on_receiving": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: sends(Tick{})}, nil)
			mvutest.Receive(t, cart, Tick{}, nil) // at: received
		},
		says: []string{`<received>: mvutest: after Tick`, `Seconds: want 0, got 1`},
	},
	"secrets": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, UseCard{Number: cardNumber}, nil) // at: secret
		},
		says: []string{`<secret>: mvutest: after UseCard {"Number":"[secret]"}`, `Card: want "[secret]", got "[secret]"`},
	},
	"unreceived_before_a_send": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: sends(Tick{})}, nil) // at: sender
			mvutest.Send(t, cart, Tick{}, tick)                   // at: second
		},
		says: []string{`<second>: mvutest: the test has not accounted`, `<sender>: store "cart" got a command that was not received: Tick {}`},
	},
	"earlier_than_expected": {
		test: func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Checkout{}, loading) // at: checkout
			mvutest.Advance(t, p, time.Second)
			mvutest.Advance(t, p, time.Second) // at: advance
		},
		says: []string{`<advance>: mvutest: the test has not accounted`, `<checkout>: store "cart" got a command that was not received: payment.Done`},
	},
	"unreceived_at_the_end": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: sends(Add{})}, nil) // at: last
		},
		says: []string{`<end>: mvutest: at the end`, `<last>: store "cart" got a command that was not received: Add {"Item":""}, rejected with: no item`},
	},
	"a_flood": {
		test: func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Hold{On: true}, func(s *Cart) { s.Held = true })
			mvutest.Advance(t, p, time.Minute)
		},
		says: []string{`and 40 more`},
	},
	"out_of_order": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: mvu.Sequence(sends(Add{Item: "tea"}), sends(Add{Item: "jam"}))}, nil)
			mvutest.Receive(t, cart, Add{Item: "jam"}, nil) // at: order
		},
		says: []string{`<order>: mvutest: store "cart" did not get`, `want Add {"Item":"jam"}`, `got  Add {"Item":"tea"}`, `Item: want "jam", got "tea"`},
	},
	"another_element": {
		test: func(t *testing.T, p *mvu.Provider, _ *mvu.Store[Cart]) {
			board := newBoard(t, p)
			require.NoError(t, mvu.Dispatch(board, teams.Cmd("red", Inc{})))
			mvutest.Receive(t, board, teams.Cmd("blue", Inc{}), nil) // at: element
		},
		says: []string{`<element>: mvutest: store "board" did not get`, `Key: want "blue", got "red"`},
	},
	"one_too_few_of_a_race": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: sends(Tick{})}, nil)
			mvutest.ReceiveAll(t, cart, []mvu.Command[Cart]{Tick{}, Tick{}}, tick) // at: race
		},
		says: []string{`<race>: mvutest: store "cart" did not get`, `got  nothing`, `No effect is running`},
	},
	"not_yet": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Checkout{}, loading)
			mvutest.ReceiveNamed(t, cart, "payment.Done", paid) // at: yet
		},
		says: []string{`<yet>: mvutest: store "cart" did not get`, `effect "payment" of store "cart" is still running`, `call Advance`},
	},
	"effect_left_running": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Checkout{}, loading) // at: started
			mvutest.Send(t, cart, Tick{}, tick)
		},
		says: []string{`<end>: mvutest: at the end`, `<started>: effect "payment" of store "cart" is still running`},
	},
	"effect_that_ignores_its_context": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: mvu.Run("deaf", func(context.Context, mvu.Send[Cart]) error { time.Sleep(time.Minute); return nil })}, nil)
		},
		opts: []mvutest.Option{mvutest.Lenient()},
		says: []string{`<end>: mvutest: at the end`, `did not close cleanly`, `"deaf"`},
	},
	"effect_error_when_lenient": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: fails(errDeclined)}, nil) // at: failing
		},
		opts: []mvutest.Option{mvutest.Lenient()},
		says: []string{`<failing>: unexpected error: mvu: effect "fail"`, `declined`},
	},
	"another_error": {
		test: func(t *testing.T, p *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: fails(errDeclined)}, nil)
			mvutest.ReceiveError(t, p, errNoItem) // at: error
		},
		says: []string{`<error>: mvutest: the expected error has not been reported`, `declined`},
	},
	"wrong_value_when_lenient": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Tick{}, func(s *Cart) { s.Seconds = 2 }) // at: lenient
		},
		opts: []mvutest.Option{mvutest.Lenient()},
		says: []string{`<lenient>: mvutest: after Tick`, `Seconds: want 2, got 1`},
	},
	"stale_command_when_lenient": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: sends(Tick{})}, nil)
			mvutest.Send(t, cart, Do{}, nil)
			mvutest.Receive(t, cart, Tick{}, nil) // at: stale
		},
		opts: []mvutest.Option{mvutest.Lenient()},
		says: []string{`<stale>: mvutest: store "cart" did not get`},
	},
	"unexpected_rejection": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Add{}, nil) // at: rejected
		},
		says: []string{`<rejected>: mvutest: the command failed: no item`, `use SendRejected`},
	},
	"no_rejection": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.SendRejected(t, cart, Tick{}, nil) // at: accepted
		},
		says: []string{`<accepted>: mvutest: store "cart" committed Tick`},
	},
	"another_rejection": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.SendRejected(t, cart, Add{}, errDeclined) // at: another
		},
		says: []string{`<another>: mvutest: the error is not`, `want declined`, `got  no item`},
	},
	"no_rejection_to_receive": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: sends(Tick{})}, nil)
			mvutest.ReceiveRejected(t, cart, Tick{}, nil) // at: committed
		},
		says: []string{`<committed>: mvutest: store "cart" did not get`, `want Tick {}, rejected`},
	},
	"impure_reducer": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.SendRejected(t, cart, Scribble{}, nil) // at: impure
		},
		says: []string{`<impure>: mvutest: the command was not rejected, but met a fault`, `changed the previous state at Items["ink"]`},
	},
	"impure_reducer_behind_an_effect": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.Send(t, cart, Do{Effect: sends(Scribble{})}, nil) // at: hidden
		},
		opts: []mvutest.Option{mvutest.Lenient()},
		says: []string{`<hidden>: unexpected error: middleware: store "cart": the reducer for Scribble`},
	},
	"write_to_the_last_state": {
		test: func(_ *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			cart.State().Items["tea"] = 1 //pawlvet:ignore for Guard to find
		},
		says: []string{`<end>: mvutest: at the end`, `the first state was changed at Items["tea"]`},
	},
	"stale_json": {
		test: func(t *testing.T, _ *mvu.Provider, cart *mvu.Store[Cart]) {
			mvutest.SendJSON(t, cart, "Add", `{"Name":"tea"}`, nil) // at: json
		},
		says: []string{`<json>: mvutest: cannot decode Add for store "cart"`, `unknown field "Name"`},
	},
	"restored_store_that_never_opens": {
		test: func(*testing.T, *mvu.Provider, *mvu.Store[Cart]) {},
		opts: []mvutest.Option{mvutest.Restored("kart", Cart{})},
		says: []string{`Restored names store "kart", which never opened`},
	},
	"ordinary_provider": {
		test: func(t *testing.T, _ *mvu.Provider, _ *mvu.Store[Cart]) {
			mvutest.Advance(t, mvu.NewProvider(), time.Second) // at: ordinary
		},
		says: []string{`<ordinary>: mvutest: the store or provider is nil, or is not under test`},
	},
}

const cardNumber = "4111-1111"

// TestMistakesFail makes the mistakes in a second process, so that it is package
// testing that decides whether each test has failed, and at which line.
func TestMistakesFail(t *testing.T) {
	const child = "MVUTEST_MAKE_MISTAKES"
	if os.Getenv(child) != "" {
		for name, m := range mistakes {
			t.Run(name, func(t *testing.T) { withCart(t, m.test, m.opts...) })
		}
		t.Run("no_bubble", func(t *testing.T) {
			mvutest.NewProvider(t) // at: bubble
		})
		return
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestMistakesFail$")
	cmd.Env = append(os.Environ(), child+"=1")
	out, err := cmd.CombinedOutput()
	require.Error(t, err)
	assert.NotContains(t, string(out), cardNumber)

	failed := map[string]string{}
	for _, section := range strings.Split(string(out), "--- FAIL: TestMistakesFail/")[1:] {
		name, output, _ := strings.Cut(section, " ")
		failed[name] = output
	}
	lines := markedLines(t, "main_test.go", "report_test.go")
	assert.Contains(t, failed["no_bubble"], lines.Replace("<bubble>: mvutest: NewProvider needs virtual time"))
	for name, m := range mistakes {
		for _, text := range m.says {
			assert.Contains(t, failed[name], lines.Replace(text), name)
		}
		assert.Equal(t, 1, strings.Count(failed[name], "mvutest: "), "%s should fail once:\n%s", name, failed[name])
	}
}

func markedLines(t *testing.T, files ...string) *strings.Replacer {
	mark := regexp.MustCompile(`// at: (\w+)\s*$`)
	var pairs []string
	for _, file := range files {
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		for i, line := range strings.Split(string(source), "\n") {
			if m := mark.FindStringSubmatch(line); m != nil {
				pairs = append(pairs, "<"+m[1]+">", fmt.Sprintf("%s:%d", file, i+1))
			}
		}
	}
	return strings.NewReplacer(pairs...)
}

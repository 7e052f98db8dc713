package redux

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/pawl/pawl/devtools"
)

const (
	// liveAction is no command. It takes the monitor back to the live state.
	liveAction      = "@@LIVE"
	maxCreators     = 500
	dispatchTimeout = 30 * time.Second
)

// creator is a form in the monitor's dispatcher.
type creator struct {
	Name string   `json:"name"`
	Args []string `json:"args"`
}

func (s *session) creators() []creator {
	if !s.control {
		return nil
	}
	creators := []creator{{liveAction, []string{}}}
	for _, c := range s.recorder.Commands() {
		form := creator{c.Store + "/" + c.Name, []string{}}
		for _, f := range c.Shape.Fields {
			form.Args = append(form.Args, f.Name)
		}
		if creators = append(creators, form); len(creators) == maxCreators {
			break
		}
	}
	return creators
}

// dispatch sends what was typed into the dispatcher, as text or in a form.
func (s *session) dispatch(ctx context.Context, raw json.RawMessage) error {
	if !s.control {
		return errors.New("redux: the app is read-only: pass redux.Control to Listen")
	}
	var form struct {
		Name string
		Args []string
	}
	var text string
	fields := map[string]json.RawMessage{}
	if json.Unmarshal(raw, &text) == nil {
		if err := json.Unmarshal(fromScript(text), &fields); err != nil || json.Unmarshal(fields["type"], &form.Name) != nil {
			return errors.New(`redux: cannot read the action: write it as {type: "store/Command", Field: 1}, with no expressions`)
		}
		delete(fields, "type")
	} else if err := json.Unmarshal(raw, &form); err != nil {
		return fmt.Errorf("redux: cannot read the action: %w", err)
	}
	if form.Name == liveAction {
		return s.goLive(ctx, 0)
	}
	c, err := s.find(form.Name)
	if err != nil {
		return err
	}
	for i, arg := range form.Args[:min(len(form.Args), len(c.Shape.Fields))] {
		if arg = strings.TrimSpace(arg); arg == "" || arg == "undefined" {
			continue
		}
		f := c.Shape.Fields[i]
		if fields[f.Name] = fromScript(arg); f.Kind == "string" && !strings.ContainsAny(arg[:1], `"'`) {
			fields[f.Name] = encode(arg)
		}
		if !json.Valid(fields[f.Name]) {
			return fmt.Errorf("redux: cannot read the value of %s: write it as JSON", f.Name)
		}
	}
	payload := encode(fields)
	// An action that is copied from the list has its fields under "payload".
	if fields["payload"] != nil && !slices.ContainsFunc(c.Shape.Fields, func(f devtools.Shape) bool { return f.Name == "payload" }) {
		payload = fields["payload"]
	}
	ctx, cancel := context.WithTimeout(ctx, dispatchTimeout)
	defer cancel()
	return s.recorder.Dispatch(ctx, c.Store, c.Name, payload)
}

// find returns the command "store/Name", or the only one called "Name".
func (s *session) find(name string) (devtools.Command, error) {
	var named []devtools.Command
	for _, c := range s.recorder.Commands() {
		if c.Store+"/"+c.Name == name {
			return c, nil
		}
		if c.Name == name {
			named = append(named, c)
		}
	}
	switch len(named) {
	case 0:
		return devtools.Command{}, fmt.Errorf(`redux: no open store has the command %.100q: write its type as "store/Command"`, name)
	case 1:
		return named[0], nil
	}
	return devtools.Command{}, fmt.Errorf("redux: %d stores have the command %q: write its type as %q", len(named), name, named[0].Store+"/"+name)
}

// scriptToken matches a string in either quotes, a bare key, or a trailing comma.
var scriptToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[\pL_$][\pL\pN_$]*\s*:|,\s*[}\]]`)

var requote = strings.NewReplacer(`\\`, `\\`, `\'`, `'`, `\"`, `\"`, `"`, `\"`)

// fromScript turns a JavaScript literal into JSON. Nothing is evaluated.
func fromScript(text string) []byte {
	return scriptToken.ReplaceAllFunc([]byte(text), func(token []byte) []byte {
		switch token[0] {
		case '"':
			return token
		case '\'':
			return []byte(`"` + requote.Replace(string(token[1:len(token)-1])) + `"`)
		case ',':
			return token[1:]
		}
		return fmt.Appendf(nil, `"%s":`, bytes.TrimSpace(token[:len(token)-1]))
	})
}

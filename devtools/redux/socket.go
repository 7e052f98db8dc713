package redux

import (
	"bytes"
	"context"
	"encoding/json"
	"strings"
	"time"

	"github.com/coder/websocket"
)

const (
	pingInterval = 8 * time.Second
	pingTimeout  = 30 * time.Second
	writeTimeout = 30 * time.Second
	maxFrame     = 64 << 20 // an import comes in one

	// instance is the id of both the socket and the app, which are one here.
	instance = "pawl"
)

// socket speaks as much of SocketCluster as the monitor uses.
type socket struct{ conn *websocket.Conn }

// request is what a monitor asks of the app.
type request struct {
	Type   string          `json:"type"`
	Action json.RawMessage `json:"action"`
	State  string          `json:"state"`
}

// message is what the app tells a monitor.
type message struct {
	Type         string          `json:"type"`
	ID           string          `json:"id"`
	InstanceID   string          `json:"instanceId"`
	Payload      string          `json:"payload,omitempty"` // JSON, but for an error or an export
	Action       string          `json:"action,omitempty"`  // JSON
	NextActionID uint64          `json:"nextActionId,omitempty"`
	MaxAge       int             `json:"maxAge,omitempty"`
	LiftedState  map[string]bool `json:"liftedState,omitempty"`
	LibConfig    *libConfig      `json:"libConfig,omitempty"`
}

type libConfig struct {
	Name           string         `json:"name"`
	Features       map[string]any `json:"features"`
	ActionCreators []creator      `json:"actionCreators,omitempty"`
}

type frame struct {
	Event string          `json:"event,omitempty"`
	CID   json.RawMessage `json:"cid,omitempty"`
	RID   json.RawMessage `json:"rid,omitempty"`
	Data  json.RawMessage `json:"data,omitempty"`
}

func (s socket) write(ctx context.Context, text []byte) error {
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	return s.conn.Write(ctx, websocket.MessageText, text)
}

// ping sends the empty frame that the monitor answers with another.
func (s socket) ping(ctx context.Context) error { return s.write(ctx, nil) }

func (s socket) publish(ctx context.Context, m message) error {
	m.ID, m.InstanceID = instance, instance
	return s.write(ctx, encode(map[string]any{"event": "#publish", "data": map[string]any{"channel": "log", "data": m}}))
}

// next answers the protocol's own frames, until one is a request for the app.
func (s socket) next(ctx context.Context) (request, error) {
	for {
		readCtx, cancel := context.WithTimeout(ctx, 2*pingTimeout)
		_, text, err := s.conn.Read(readCtx)
		if cancel(); err != nil {
			return request{}, err
		}
		var f frame
		if json.Unmarshal(text, &f) != nil { // the answer to a ping, for one
			continue
		}
		reply := frame{RID: f.CID}
		switch f.Event {
		case "#handshake":
			reply.Data = encode(map[string]any{"id": "monitor", "pingTimeout": pingTimeout.Milliseconds(), "isAuthenticated": false})
		case "login":
			reply.Data = encode("log")
		case "respond", "sc-" + instance:
			var r request
			if json.Unmarshal(f.Data, &r) == nil {
				return r, nil
			}
		}
		if f.CID != nil {
			if err := s.write(ctx, encode(reply)); err != nil {
				return request{}, err
			}
		}
	}
}

// encode marshals one of this package's own values, which cannot fail.
func encode(v any) json.RawMessage {
	text, _ := json.Marshal(v)
	return text
}

const maxSafeInteger = "9007199254740991"

// forScript returns v's JSON in a form that the monitor reads unchanged.
// Integers that JavaScript would round become strings. And "$jsan" is spelt with
// an escape, for the monitor takes the plain text as a sign of its own encoding.
func forScript(v any) string {
	var b strings.Builder
	for text := []byte(encode(v)); len(text) > 0; {
		n := 1
		switch c := text[0]; {
		case c == '"':
			for ; text[n] != '"'; n++ {
				if text[n] == '\\' {
					n++
				}
			}
			n++
			b.Write(bytes.ReplaceAll(text[:n], []byte("$jsan"), []byte(`\u0024jsan`)))
		case c == '-' || (c >= '0' && c <= '9'):
			n = len(text) - len(bytes.TrimLeft(text, "+-.0123456789eE"))
			if number := string(text[:n]); isUnsafeInteger(number) {
				b.WriteString(`"` + number + `"`)
			} else {
				b.WriteString(number)
			}
		default:
			b.WriteByte(c)
		}
		text = text[n:]
	}
	return b.String()
}

func isUnsafeInteger(number string) bool {
	digits := strings.TrimPrefix(number, "-")
	return !strings.ContainsAny(digits, ".eE") &&
		(len(digits) > len(maxSafeInteger) || (len(digits) == len(maxSafeInteger) && digits > maxSafeInteger))
}

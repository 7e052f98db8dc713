package devtools

import (
	"encoding/json"
	"iter"
	"slices"
	"strings"
	"time"
)

// Entry is one command and its outcome.
type Entry struct {
	// ID numbers a log's entries from 1, with no gaps.
	ID uint64 `json:"id"`
	// Seq is the command's place in the provider's order, or zero if it was rejected.
	Seq uint64 `json:"seq,omitempty"`
	// StateSeq is the Seq for [Log.StateAt] that gives the states just after
	// this entry. For a command that was committed, it is Seq.
	StateSeq uint64    `json:"stateSeq"`
	Store    string    `json:"store"`
	Name     string    `json:"name"`
	Time     time.Time `json:"time"`
	// Duration is that of the reducer and of the middleware after the recorder.
	// The wait for a journal's write is not part of it.
	Duration time.Duration `json:"duration"`
	// Error is why the command was rejected, or empty if it was committed.
	Error string `json:"error,omitempty"`

	Cause    uint64   `json:"cause,omitempty"`    // the Seq of the command that led to it
	Effect   string   `json:"effect,omitempty"`   // the name of the effect that sent it
	EffectID uint64   `json:"effectId,omitempty"` // that effect's [Effect].ID
	Effects  []string `json:"effects,omitempty"`  // the names of those that its reducer returned
	Site     string   `json:"site,omitempty"`     // file:line, with [CallSites]

	IsSet      bool `json:"isSet,omitempty"`      // its payload is the state that it produced
	Reaction   bool `json:"reaction,omitempty"`   // mvu.React sent it, in the commit of its cause
	Replicated bool `json:"replicated,omitempty"` // another node committed it
	Skipped    bool `json:"skipped,omitempty"`    // see [Log.Skip]

	record *record
}

// Payload returns the command as JSON. It is encoded on each call, and is not
// part of the entry's own JSON, so that listing entries stays cheap.
func (e Entry) Payload() json.RawMessage {
	if e.record == nil {
		return nil
	}
	return slices.Clone(e.record.json())
}

func (h *history) entry(id uint64, rec *record) Entry {
	e := Entry{
		ID: id, Seq: rec.seq, StateSeq: rec.seq, Store: rec.life.name, Name: rec.name,
		Time: time.Unix(0, rec.at), Duration: rec.took,
		Cause: rec.cause, Effect: rec.via, EffectID: rec.viaID, Effects: slices.Clone(rec.effects), Site: rec.site.String(),
		IsSet: rec.isSet, Reaction: rec.reaction, Replicated: rec.replicated, Skipped: h.skipped[id], record: rec,
	}
	if rec.failure != nil {
		e.Seq, e.Error = 0, rec.failure.String()
	}
	return e
}

// Outcome selects entries by what became of them.
type Outcome string

// The outcomes of a command.
const (
	Committed Outcome = "committed"
	Rejected  Outcome = "rejected"
)

// Query selects entries. A field left zero selects all.
type Query struct {
	After, Before uint64 // IDs, neither included; the cursors for paging
	Seq           uint64 // the one commit with this Seq
	Cause         uint64 // what the command with this Seq led to directly
	Store, Name   string
	Outcome       Outcome
	Since, Until  time.Time // Until is not included
	MinDuration   time.Duration
	// Text is words, each of which must occur in the store, name, payload or
	// error, in any case. The payload of a Set, a whole state, is not searched.
	// Secrets are masked first, so they cannot be guessed at.
	Text string

	NewestFirst bool
	Limit       int // how many to give at most
}

// Entries yields the entries that match, as the log is when the loop starts.
func (l *Log) Entries(q Query) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		h := l.entries()
		for id, rec := range limited(h.matches(q), q) {
			if !yield(h.entry(id, rec)) {
				return
			}
		}
	}
}

// Count returns how many entries match, whatever the Limit.
func (l *Log) Count(q Query) (n int) {
	for range l.entries().matches(q) {
		n++
	}
	return n
}

// Entry returns the entry with this ID, or [ErrNotKept].
func (l *Log) Entry(id uint64) (Entry, error) {
	h := l.entries()
	if err := h.check(id); err != nil {
		return Entry{}, err
	}
	return h.entry(id, h.at(id)), nil
}

// span returns the IDs, both included, outside which nothing matches.
func (h *history) span(q Query) (from, to uint64) {
	from, to = max(h.first, min(q.After, h.last)+1), h.last
	if q.Before != 0 {
		to = min(to, q.Before-1)
	}
	if q.Seq != 0 {
		id, ok := h.find(q.Seq)
		if !ok {
			return 1, 0
		}
		from, to = max(from, id), min(to, id)
	}
	return from, to
}

func (h *history) matches(q Query) iter.Seq2[uint64, *record] {
	return func(yield func(uint64, *record) bool) {
		from, to := h.span(q)
		match := q.matcher()
		for id, rec := range h.between(from, to, q.NewestFirst) {
			if match(rec) && !yield(id, rec) {
				return
			}
		}
	}
}

func (q *Query) matcher() func(*record) bool {
	words := strings.Fields(strings.ToLower(q.Text))
	return func(rec *record) bool {
		outcome := Committed
		if rec.failure != nil {
			outcome = Rejected
		}
		return (q.Store == "" || q.Store == rec.life.name) &&
			(q.Name == "" || q.Name == rec.name) &&
			(q.Cause == 0 || q.Cause == rec.cause) &&
			(q.Outcome == "" || q.Outcome == outcome) &&
			rec.took >= q.MinDuration &&
			(q.Since.IsZero() || !time.Unix(0, rec.at).Before(q.Since)) &&
			(q.Until.IsZero() || time.Unix(0, rec.at).Before(q.Until)) &&
			(len(words) == 0 || rec.mentions(words))
	}
}

// unescape undoes what JSON does to the characters that people search for.
var unescape = strings.NewReplacer(`\u003c`, "<", `\u003e`, ">", `\u0026`, "&", `\"`, `"`, `\\`, `\`)

func (rec *record) mentions(words []string) bool {
	text := rec.life.name + " " + rec.name + " "
	if !rec.isSet {
		text += unescape.Replace(string(rec.json()))
	}
	if rec.failure != nil {
		text += " " + rec.failure.String()
	}
	text = strings.ToLower(text)
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

// limited cuts a sequence to a query's Limit.
func limited[T any](all iter.Seq2[uint64, T], q Query) iter.Seq2[uint64, T] {
	return func(yield func(uint64, T) bool) {
		n := 0
		for id, v := range all {
			if n++; !yield(id, v) || n == q.Limit {
				return
			}
		}
	}
}

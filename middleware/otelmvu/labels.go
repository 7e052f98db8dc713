package otelmvu

import (
	"strings"
	"sync"
	"unicode"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

const (
	maxNames = 100 // of stores, and of effects
	maxPairs = 1000
	other    = "_other"
)

// labels bounds the attribute sets of the metrics, and builds each only once.
// A name that has been admitted or turned away stays so.
type labels struct {
	of func(name string) string

	mu              sync.Mutex
	stores, effects map[string]struct{}
	pairs           map[pair]struct{}
	sets            map[series]metric.MeasurementOption
}

// pair is a store with one of its commands or effects.
type pair struct {
	store string
	key   attribute.Key
	name  string
}

type series struct {
	pair
	outcome outcome
}

func newLabels(of func(string) string) *labels {
	return &labels{
		of: of, stores: map[string]struct{}{}, effects: map[string]struct{}{},
		pairs: map[pair]struct{}{}, sets: map[series]metric.MeasurementOption{},
	}
}

// attributes returns the labels for a store's command or effect. name is already
// a label, and o may be empty.
func (l *labels) attributes(store string, key attribute.Key, name string, o outcome) metric.MeasurementOption {
	s := series{pair{l.of(store), key, name}, o}
	l.mu.Lock()
	defer l.mu.Unlock()
	if set, ok := l.sets[s]; ok {
		return set
	}
	if !admit(l.stores, s.store, maxNames) {
		s.store = other
	}
	if key == effectKey && !admit(l.effects, s.name, maxNames) {
		s.name = other
	}
	if !admit(l.pairs, s.pair, maxPairs) {
		s.store, s.name = other, other
	}
	set, ok := l.sets[s]
	if !ok {
		attrs := []attribute.KeyValue{storeKey.String(valid(s.store)), key.String(valid(s.name))}
		if o != "" {
			attrs = append(attrs, outcomeKey.String(string(o)))
		}
		set = metric.WithAttributeSet(attribute.NewSet(attrs...))
		l.sets[s] = set
	}
	return set
}

// admit reports whether k is in known, after adding it if there is room.
func admit[K comparable](known map[K]struct{}, k K, limit int) bool {
	if len(known) < limit {
		known[k] = struct{}{}
	}
	_, ok := known[k]
	return ok
}

// withoutIDs is the default of [Label].
func withoutIDs(name string) string {
	if !strings.ContainsFunc(name, unicode.IsDigit) {
		return name
	}
	elements := strings.Split(name, "/")
	for i, element := range elements {
		words := strings.Split(element, " ")
		for j, word := range words {
			if strings.ContainsFunc(word, unicode.IsDigit) {
				words[j] = "*"
			}
		}
		elements[i] = strings.Join(words, " ")
	}
	return strings.Join(elements, "/")
}

// valid mends text that is not UTF-8, for which an exporter drops a whole batch.
func valid(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

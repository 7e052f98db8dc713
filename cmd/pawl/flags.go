package main

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// numberFlag is a decimal number: pflag's own would read 010 as 8.
type numberFlag struct {
	value *uint64
	least uint64
}

func (numberFlag) Type() string   { return "number" }
func (numberFlag) String() string { return "" }

func (f numberFlag) Set(text string) error {
	n, err := strconv.ParseUint(text, 10, 63)
	if err != nil || n < f.least {
		return errors.New("give a whole number, " + strconv.FormatUint(f.least, 10) + " or more")
	}
	*f.value = n
	return nil
}

// nameFlag is a filter by name. It refuses what would silently select something
// else: an empty name, as an unset shell variable gives, or a second one.
type nameFlag struct{ value *string }

func (nameFlag) Type() string     { return "name" }
func (f nameFlag) String() string { return *f.value }

func (f nameFlag) Set(text string) error {
	switch {
	case text == "":
		return errors.New("the name is empty")
	case *f.value != "" && *f.value != text:
		return errors.New("give only one name")
	}
	*f.value = text
	return nil
}

type timeFlag struct{ value *time.Time }

func (timeFlag) Type() string   { return "time" }
func (timeFlag) String() string { return "" }

func (f timeFlag) Set(text string) (err error) {
	*f.value, err = parseTime(text, time.Now())
	return err
}

// parseTime reads a moment, which is in now's zone unless it names another.
func parseTime(text string, now time.Time) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), now.Location()); err == nil {
			return t, nil
		}
	}
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return time.Date(now.Year(), now.Month(), now.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), now.Location()), nil
		}
	}
	if age, err := time.ParseDuration(text); err == nil && age >= 0 {
		return now.Add(-age), nil
	}
	if number, ok := strings.CutSuffix(text, "d"); ok {
		if days, err := strconv.ParseUint(number, 10, 16); err == nil {
			return now.AddDate(0, 0, -int(days)), nil
		}
	}
	return time.Time{}, errors.New("give an age such as 90s, 2h or 7d, or a time such as 14:30, 2026-03-01 or 2026-03-01T14:30:00Z")
}

package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMistakesInTheCommandLine(t *testing.T) {
	closedShop(t)
	for line, message := range map[string]string{
		"lgo app.db":                         "Did you mean this? log",
		"completion bsh":                     "name a shell",
		"log":                                "FILE is missing",
		"log app.db cart":                    `"cart" is one argument too many`,
		"log app.db --key " + secret:         "unknown flag: --key",
		"log app.db --since soon":            "give an age",
		"log app.db --from -1":               "whole number",
		"log app.db --to 0":                  "1 or more",
		"log app.db --from 3 --to 2":         "is after",
		"log app.db --since 1h --until 2h":   "the older time",
		"log app.db -f --until 1h":           "cannot end at a time",
		"log app.db --store=":                "empty",
		"log app.db -s cart -s account":      "only one",
		"snapshot app.db":                    "the journal has account, cart",
		"backup app.db":                      "COPY is missing",
		"backup app.db -":                    "not the name of a file",
		"export app.db --key-file some.file": "add --decrypt",
	} {
		r := pawl(strings.Fields(line)...)
		r.fails(t, exitUsage, message)
		assert.Empty(t, r.out, line)
	}
	assert.Empty(t, others(t))
}

func TestHelpHasExamplesAndFitsEightyColumns(t *testing.T) {
	names := []string{"--help"}
	for _, cmd := range newRoot(&console{}).Commands() {
		names = append(names, cmd.Name())
		if cmd.Runnable() {
			assert.Contains(t, cmd.Example, "pawl "+cmd.Name())
		}
	}
	for _, name := range names {
		for line := range strings.Lines(pawl(name, "--help").ok(t)) {
			assert.LessOrEqual(t, len(line), 81, line)
		}
	}
}

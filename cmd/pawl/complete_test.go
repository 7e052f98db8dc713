package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCompletion(t *testing.T) {
	closedShop(t)
	for line, want := range map[string]string{
		"snapshot ":                 ":0\n",
		"snapshot app.db ":          "account\ncart\n:4\n",
		"snapshot app.db cart ":     ":4\n",
		"log app.db --store c":      "cart\n:4\n",
		"log app.db -s cart -c ":    "addItem\nempty\n:4\n",
		"log --store ":              ":4\n",
		"log missing.db --command ": ":4\n",
	} {
		assert.Equal(t, want, pawl(strings.Split("__complete "+line, " ")...).ok(t), line)
	}
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		assert.Contains(t, pawl("completion", shell).ok(t), "__complete")
	}
	assert.Empty(t, others(t))
}

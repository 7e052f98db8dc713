package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestExitCodesAreDocumented(t *testing.T) {
	help, manual := pawl("help", "exit-codes").ok(t), read(t, "../../docs/cli.md")
	for _, code := range []int{exitOK, exitFailed, exitUsage, exitDamaged, exitKey, exitFormat, exitInterrupted, exitClosedPipe} {
		assert.Contains(t, help, fmt.Sprintf(" %d  ", code))
		assert.Contains(t, manual, fmt.Sprintf("| %d |", code))
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestLostOutputIsAFailure(t *testing.T) {
	closedShop(t)
	for _, line := range []string{"log", "log --json", "stores", "stores --json", "snapshot cart", "verify", "export"} {
		args := slices.Insert(strings.Fields(line), 1, "app.db")
		pawlOn(t.Context(), console{out: fullDisk{}}, args...).fails(t, exitFailed, "no space")
	}
}

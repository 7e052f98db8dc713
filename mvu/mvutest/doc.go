// Package mvutest tests stores step by step, in virtual time.
//
// A test makes a provider with [NewProvider] inside [testing/synctest.Test],
// and builds its stores on it with the app's own constructors. Then it reads as
// a transcript: [Send] a command and say how the state changes, [Advance] the
// clock, [Receive] each command that comes back.
//
// The test is exhaustive unless it is [Lenient]. It fails on a change that it
// did not assert, on a command that it did not receive, and on an effect that is
// still running when it ends.
//
// Call these functions from the test's own goroutine. Each waits until all
// effects and observers have finished or are blocked, and ends the test at the
// first failure.
package mvutest

// Package peer lets a test play another writer of a provider's journal.
package peer

import (
	"context"
	"errors"

	"github.com/pawl/pawl/mvu"
)

// Commit has p apply one commit of the other writer, whose last Seq is through.
func Commit(p *mvu.Provider, through uint64, steps ...mvu.Step) error {
	for {
		err := p.Replicate(context.Background(), func(apply func(uint64, ...mvu.Step) error) error {
			return apply(through, steps...)
		})
		if !errors.Is(err, mvu.ErrConflict) {
			return err
		}
	}
}

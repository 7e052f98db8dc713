package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"github.com/pawl/pawl/middleware/persist/storage"
)

const rowsPerInsert = 64

// inserter adds commands several to a statement, since running a statement
// costs more than a row does. It prepares one for each count of rows that it meets.
type inserter struct {
	statements [rowsPerInsert + 1]*sql.Stmt
	args       []any
}

func (in *inserter) insert(conn *sql.Conn, records []storage.Record) (err error) {
	for chunk := range slices.Chunk(records, rowsPerInsert) {
		n := len(chunk)
		if in.statements[n] == nil {
			rows := strings.Repeat(",(?,?,?,?,?,?,?,?,?,?,?,?,?,?)", n)[1:]
			if in.statements[n], err = conn.PrepareContext(context.Background(), "INSERT INTO commands VALUES "+rows); err != nil {
				return err
			}
		}
		args := in.args[:0]
		for i := range chunk {
			r := &chunk[i]
			args = append(args, int64(r.Seq), int64(r.Prev), int64(r.Commit), int64(r.Cause), r.Time.UnixNano(),
				r.Store, r.Name, r.IsState, int64(r.Version), int64(r.Sum))
			args = appendPayload(args, &r.Payload)
		}
		_, err = in.statements[n].Exec(args...)
		clear(args)
		if in.args = args; err != nil {
			return err
		}
	}
	return nil
}

func (in *inserter) close() (err error) {
	for _, statement := range in.statements {
		if statement != nil {
			err = errors.Join(err, statement.Close())
		}
	}
	return err
}

// appendPayload stores plain JSON as text, which SQL tools can show and query.
func appendPayload(args []any, p *storage.Payload) []any {
	args = append(args, orNull(p.Codec), orNull(p.Key), orNull(p.Secrets))
	if p.Codec == "" && p.Key == "" {
		return append(args, string(p.Data))
	}
	return append(args, p.Data)
}

func orNull(s string) any {
	if s == "" {
		return nil
	}
	return s
}

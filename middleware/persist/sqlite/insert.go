package sqlite

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"slices"
	"strings"

	"github.com/pawl/pawl/middleware/persist/storage"
)

const rowsPerInsert = 64

// inserter adds commands several to a statement, since running a statement costs
// more than a row does. It prepares one for each size of batch that it meets, and
// goes straight to the driver, to spare each argument a conversion and a copy.
type inserter struct {
	statements map[layout]statement
	args       []driver.NamedValue
}

// layout tells the insert statements apart.
type layout struct {
	rows  int
	plain bool // no row has a codec, a key or secrets, so those need no arguments
	alike bool // all have one store, name and version, so the first row's arguments serve
}

type statement interface {
	driver.Stmt
	driver.StmtExecContext
}

func (in *inserter) insert(conn *sql.Conn, records []storage.Record) error {
	return conn.Raw(func(raw any) error {
		for chunk := range slices.Chunk(records, rowsPerInsert) {
			if err := in.insertChunk(raw.(driver.Conn), chunk); err != nil {
				return err
			}
		}
		return nil
	})
}

func (in *inserter) insertChunk(conn driver.Conn, chunk []storage.Record) error {
	l := layout{rows: len(chunk), plain: true, alike: true}
	for i := range chunk {
		r, first := &chunk[i], &chunk[0]
		l.plain = l.plain && r.Codec == "" && r.Key == "" && r.Secrets == ""
		l.alike = l.alike && r.Store == first.Store && r.Name == first.Name && r.IsState == first.IsState && r.Version == first.Version
	}
	stmt, err := in.prepare(conn, l)
	if err != nil {
		return err
	}
	args := in.args[:0]
	bind := func(values ...any) {
		for _, v := range values {
			args = append(args, driver.NamedValue{Ordinal: len(args) + 1, Value: v})
		}
	}
	for i := range chunk {
		r := &chunk[i]
		bind(int64(r.Seq), int64(r.Prev), int64(r.Commit), int64(r.Cause), r.Time.UnixNano())
		if i == 0 || !l.alike {
			bind(r.Store, r.Name, r.IsState, int64(r.Version))
		}
		bind(int64(r.Sum))
		if !l.plain {
			bind(orNull(r.Codec), orNull(r.Key), orNull(r.Secrets))
		}
		bind(dataOf(&r.Payload))
	}
	_, err = stmt.ExecContext(context.Background(), args)
	clear(args)
	in.args = args
	return err
}

func (in *inserter) prepare(conn driver.Conn, l layout) (statement, error) {
	if stmt := in.statements[l]; stmt != nil {
		return stmt, nil
	}
	head, kind, rest := "(?,?,?,?,?,", "?,?,?,?", ",?,?,?,?,?)"
	if l.plain {
		rest = ",?,NULL,NULL,NULL,?)"
	}
	first := head + kind + rest
	if l.alike {
		kind = "?6,?7,?8,?9"
	}
	prepared, err := conn.Prepare("INSERT INTO commands VALUES " + first + strings.Repeat(","+head+kind+rest, l.rows-1))
	if err != nil {
		return nil, err
	}
	if in.statements == nil {
		in.statements = map[layout]statement{}
	}
	in.statements[l] = prepared.(statement)
	return in.statements[l], nil
}

func (in *inserter) close() (err error) {
	for _, stmt := range in.statements {
		err = errors.Join(err, stmt.Close())
	}
	return err
}

// dataOf stores plain JSON as text, which SQL tools can show and query.
func dataOf(p *storage.Payload) any {
	if p.Codec == "" && p.Key == "" {
		return string(p.Data)
	}
	return p.Data
}

func orNull(s string) any {
	if s == "" {
		return nil
	}
	return s
}

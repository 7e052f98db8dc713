package sqlite

// Exec runs SQL on the connection that writes.
func (db *DB) Exec(text string) error { return db.exec(text) }

package jsonfile

// For the fuzz test, which has no need of a disk.
var (
	Parse  = parse
	Format = format
)

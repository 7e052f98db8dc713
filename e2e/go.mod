module github.com/pawl/pawl/e2e

go 1.26.0

require github.com/pawl/pawl v0.0.0

replace github.com/pawl/pawl => ../

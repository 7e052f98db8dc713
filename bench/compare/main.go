// Compare runs Pawl's benchmarks beside those of its peers, and prints the ratios:
//
//	go run ./bench/compare
//
// It runs them in many short rounds, and divides within each round, so that a
// machine whose speed drifts is fair to all.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

func main() {
	pattern := flag.String("bench", "^Benchmark(Dispatch|State|Scale|Recorder)$", "the benchmarks to run, as for go test")
	rounds := flag.Int("rounds", 15, "how many times to run each")
	each := flag.Duration("time", 100*time.Millisecond, "how long to run each in a round")
	chart := flag.String("chart", "", "draw BenchmarkDispatch in this SVG `file`")
	flag.Parse()
	log.SetFlags(0)
	if *rounds < 1 {
		log.Fatal("compare: -rounds must be at least 1")
	}
	results, err := measure(*pattern, *rounds, *each)
	if err != nil {
		log.Fatal("compare: ", err)
	}
	fmt.Print(results.table())
	if *chart != "" {
		if err := os.WriteFile(*chart, []byte(results.chart()), 0o644); err != nil {
			log.Fatal("compare: ", err)
		}
	}
}

func measure(pattern string, rounds int, each time.Duration) (_ results, err error) {
	dir, err := os.MkdirTemp("", "compare")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	program := filepath.Join(dir, "bench.exe")
	if out, err := exec.Command("go", "test", "-c", "-o", program, "github.com/pawl/pawl/bench").CombinedOutput(); err != nil {
		return nil, fmt.Errorf("cannot build the benchmarks; run this inside the repository: %w\n%s", err, out)
	}
	var all results
	for round := range rounds {
		log.Printf("round %d of %d", round+1, rounds)
		// A benchmark fails if its contender has not done all of the work.
		out, err := exec.Command(program, "-test.run=^$", "-test.bench="+pattern, "-test.benchmem", "-test.benchtime="+each.String()).CombinedOutput()
		if err != nil {
			return nil, fmt.Errorf("%w\n%s", err, out)
		}
		all.addRound(string(out))
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("no benchmark with contenders matches %q: go test ./bench -list Benchmark names them", pattern)
	}
	return all, nil
}

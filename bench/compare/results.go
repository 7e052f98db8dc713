package main

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// result is what one contender measured at one work, in each round.
type result struct {
	work, contender string
	ns, ratios      []float64 // a ratio is to the first contender at that work
	allocs          []float64
}

// results are in the order of the benchmarks.
type results []*result

var line = regexp.MustCompile(`(?m)^Benchmark(\S+)/(\S+)\s+\d+\s+([\d.]+) ns/op.*\s(\d+) allocs/op`)

// addRound adds the output of go test -bench -benchmem.
func (rs *results) addRound(output string) {
	first := map[string]float64{}
	for _, m := range line.FindAllStringSubmatch(output, -1) {
		work, contender := m[1], strings.TrimSuffix(m[2], fmt.Sprint("-", runtime.GOMAXPROCS(0)))
		ns, _ := strconv.ParseFloat(m[3], 64) // the pattern has checked both
		allocs, _ := strconv.ParseFloat(m[4], 64)
		if first[work] == 0 {
			first[work] = ns
		}
		i := slices.IndexFunc(*rs, func(r *result) bool { return r.work == work && r.contender == contender })
		if i < 0 {
			i, *rs = len(*rs), append(*rs, &result{work: work, contender: contender})
		}
		r := (*rs)[i]
		r.ns, r.ratios, r.allocs = append(r.ns, ns), append(r.ratios, ns/first[work]), append(r.allocs, allocs)
	}
}

// quartile returns the value q quarters of the way up.
func quartile(values []float64, q int) float64 {
	return slices.Sorted(slices.Values(values))[len(values)*q/4]
}

func median(values []float64) float64 { return quartile(values, 2) }

func (rs results) table() string {
	var b strings.Builder
	const row = "%-24s %-18s %8s %8s %15s %7s\n"
	fmt.Fprintf(&b, row, "work", "contender", "ns", "ratio", "middle half", "allocs")
	for i, r := range rs {
		work, spread := "", fmt.Sprintf("%.1f to %.1f", quartile(r.ratios, 1), quartile(r.ratios, 3))
		if i == 0 || rs[i-1].work != r.work {
			work, spread = r.work, ""
		}
		fmt.Fprintf(&b, row, work, r.contender,
			fmt.Sprintf("%.1f", median(r.ns)), fmt.Sprintf("%.1f", median(r.ratios)), spread, fmt.Sprintf("%.0f", median(r.allocs)))
	}
	return b.String()
}

package main

import (
	"fmt"
	"html"
	"math"
	"strings"
)

const (
	chartWidth = 760
	barsLeft   = 200
	barsWidth  = 480
	rowHeight  = 20
	groupGap   = 14
)

// chart draws the median times of BenchmarkDispatch as bars, to one linear scale.
func (rs results) chart() string {
	var shown results
	longest := 0.0
	for _, r := range rs {
		if strings.HasPrefix(r.work, "Dispatch/") {
			shown, longest = append(shown, r), math.Max(longest, median(r.ns))
		}
	}
	var bars strings.Builder
	y := 30
	for i, r := range shown {
		if i == 0 || shown[i-1].work != r.work {
			y += groupGap
			work := strings.ReplaceAll(strings.TrimPrefix(r.work, "Dispatch/"), "-", " ")
			fmt.Fprintf(&bars, `<text x="16" y="%d" font-weight="bold">%s</text>`+"\n", y+12, html.EscapeString(work))
		}
		colour, width := "#b4bcc8", max(1, barsWidth*median(r.ns)/longest)
		if r.contender == "pawl" {
			colour = "#2563eb"
		}
		fmt.Fprintf(&bars, `<text x="%d" y="%d" text-anchor="end">%s</text><rect x="%d" y="%d" width="%.1f" height="15" fill="%s"/>`+
			`<text x="%.1f" y="%[2]d">%.0[9]f</text>`+"\n",
			barsLeft-8, y+12, html.EscapeString(r.contender), barsLeft, y, width, colour, barsLeft+width+6, median(r.ns))
		y += rowHeight
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12" fill="#1f2937">
<rect width="100%%" height="100%%" fill="#fff"/>
<text x="16" y="24" font-size="14">Nanoseconds for each command; shorter is better</text>
%s</svg>
`, chartWidth, y+groupGap, &bars)
}

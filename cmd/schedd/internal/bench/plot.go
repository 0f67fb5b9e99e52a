package bench

import (
	"context"
	"fmt"
	"html"
	"io"
	"math"
	"strings"
	"time"

	"schedd/core"
)

const (
	panelWidth, panelHeight = 350, 290
	panelsPerRow            = 3
	plotLeft, plotTop       = 56, 34
	plotWidth, plotHeight   = 274, 190
	footerHeight            = 30

	// Both axes are logarithmic. Gaps up to leastGap lie on the floor.
	earliest          = 100 * time.Microsecond
	leastGap, mostGap = 1e-5, 1.0
)

// colours stay apart for readers who cannot tell red from green.
var colours = []string{"#d55e00", "#56b4e9", "#009e73", "#1a2a6c"}

// Plot draws as SVG how the gap falls with time on each paper's largest size.
func (b *Bench) Plot(ctx context.Context) error {
	b.defaults(1, 1, 2*time.Second)
	b.expect(len(b.Studies) * len(colours))
	width := panelWidth * min(panelsPerRow, max(2, len(b.Studies)))
	height := panelHeight*((len(b.Studies)+panelsPerRow-1)/panelsPerRow) + footerHeight
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="11" fill="#333">`+"\n", width, height)
	fmt.Fprintln(&svg, `<title>Convergence</title><rect width="100%" height="100%" fill="#fff"/>`)
	for i, study := range b.Studies {
		in := b.sized(study, study.largest(), 0)
		algorithms := append([]core.AlgorithmName{study.Best}, ours()...)
		results, best, _, err := b.compare(ctx, in, algorithms)
		if err != nil {
			return err
		}
		fmt.Fprintf(&svg, `<g transform="translate(%d %d)">`+"\n", i%panelsPerRow*panelWidth+plotLeft, i/panelsPerRow*panelHeight+plotTop)
		p := panel{&svg, max(b.TimeLimit, 10*earliest), best}
		p.axes(in.name)
		for column, algorithm := range algorithms {
			p.curve(column, algorithm, results[column])
		}
		fmt.Fprintln(&svg, "</g>")
	}
	fmt.Fprintf(&svg, `<text x="%d" y="%d">Gap to the best plan found, against time. Orange is the paper's best algorithm. Threads: %d. Seed: %d.</text></svg>`+"\n",
		plotLeft, height-footerHeight/2, b.Threads, b.Seed)
	b.finish()
	_, err := io.WriteString(b.Out, svg.String())
	return err
}

type panel struct {
	svg    *strings.Builder
	latest time.Duration
	best   core.Time
}

func logShare(value, least, most float64) float64 {
	return math.Log(min(max(value, least), most)/least) / math.Log(most/least)
}

func (p panel) x(at time.Duration) float64 {
	return plotWidth * logShare(float64(at), float64(earliest), float64(p.latest))
}

func (p panel) y(gap float64) float64 { return plotHeight * (1 - logShare(gap, leastGap, mostGap)) }

func (p panel) axes(title string) {
	fmt.Fprintf(p.svg, `<text y="-12" font-size="13" font-weight="bold">%s</text>`+"\n", html.EscapeString(title))
	for at := time.Millisecond; at <= p.latest; at *= 10 {
		fmt.Fprintf(p.svg, `<path d="M%.1f 0V%d" stroke="#e4e4e4"/><text x="%[1]f" y="%[3]d" text-anchor="middle">%s</text>`+"\n", p.x(at), plotHeight, plotHeight+16, at)
	}
	for i, label := range []string{"≤0.001%", "0.01%", "0.1%", "1%", "10%", "≥100%"} {
		y := p.y(leastGap * math.Pow10(i))
		fmt.Fprintf(p.svg, `<path d="M0 %.1fH%d" stroke="#e4e4e4"/><text x="-5" y="%.1f" text-anchor="end">%s</text>`+"\n", y, plotWidth, y+4, label)
	}
}

// curve ends in a dot where the algorithm stopped.
func (p panel) curve(column int, algorithm core.AlgorithmName, r result) {
	if len(r.trace) == 0 {
		return
	}
	var path strings.Builder
	var drawn, y float64
	for i, point := range r.trace {
		x := p.x(point.Elapsed)
		y = p.y(excess(point.Value, p.best))
		if i == 0 {
			fmt.Fprintf(&path, "M%.1f %.1f", x, y)
			drawn = y
		} else if y-drawn >= 0.5 || i == len(r.trace)-1 {
			fmt.Fprintf(&path, "H%.1fV%.1f", x, y)
			drawn = y
		}
	}
	end, colour := p.x(r.searched), colours[column]
	fmt.Fprintf(p.svg, `<path d="%sH%.1f" fill="none" stroke="%s" stroke-width="1.8"/><circle cx="%[2]f" cy="%.1[4]f" r="3" fill="%[3]s"/>`+"\n", path.String(), end, colour, y)
	fmt.Fprintf(p.svg, `<text x="%d" y="%d" fill="%s" font-weight="bold" text-anchor="middle">━ %s</text>`+"\n",
		plotWidth*(2*column+1)/(2*len(colours)), plotHeight+36, colour, html.EscapeString(string(algorithm)))
}

package main

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// style has the web page's colours. A picture brings its own ground, so it can be
// read even where the page around it does not follow the reader's colour scheme.
// Marks take their colour from one of the classes c0 to c3, or from muted.
const style = `svg{font:13px system-ui,sans-serif;color:#121a18}
.card{fill:#fff;stroke:#dfe4e2}.grid{color:#e4e8e6}.edge{color:#b4bfbb}.muted{color:#586662}
.c0{color:#0b7a62}.c1{color:#1f66c9}.c2{color:#b35c00}.c3{color:#7d2fc9}
@media(prefers-color-scheme:dark){svg{color:#edf3f1}
.card{fill:#141b1a;stroke:#252f2d}.grid{color:#252f2d}.edge{color:#566662}.muted{color:#94a5a0}
.c0{color:#3ddcae}.c1{color:#79b4ff}.c2{color:#ffc45c}.c3{color:#d3a6ff}}
text{fill:currentColor}.title{font-size:15px;font-weight:600}.bold{font-weight:600}.small{font-size:12px}
.middle{text-anchor:middle}.end{text-anchor:end}
path,circle{fill:none;stroke:currentColor;stroke-linejoin:round;stroke-linecap:round}
.thick,circle{stroke-width:2}.dots{stroke-width:3}.big{stroke-width:6}.dashed{stroke-dasharray:5 5}`

// canvas is an SVG picture in the making. Its units are pixels.
type canvas struct{ bytes.Buffer }

// point is a place on a canvas.
type point struct{ x, y float64 }

// newCanvas starts a picture. title is for those who cannot see it.
func newCanvas(width, height int, title string) *canvas {
	c := new(canvas)
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">`+"\n", width, height)
	fmt.Fprintf(c, "<title>%s</title>\n<style>%s</style>\n", html.EscapeString(title), style)
	c.card(point{0.5, 0.5}, float64(width-1), float64(height-1))
	return c
}

func (c *canvas) finish() []byte { return append(c.Bytes(), "</svg>\n"...) }

// pixels writes a length to a tenth of a pixel.
func pixels(v float64) string { return strconv.FormatFloat(dsp.Round(v, 1), 'f', -1, 64) }

func (p point) String() string { return pixels(p.x) + " " + pixels(p.y) }

func (p point) plus(x, y float64) point { return point{p.x + x, p.y + y} }

// card hides what is under it.
func (c *canvas) card(corner point, width, height float64) {
	fmt.Fprintf(c, `<rect class="card" x="%s" y="%s" width="%s" height="%s" rx="8"/>`+"\n", pixels(corner.x), pixels(corner.y), pixels(width), pixels(height))
}

func (c *canvas) text(class string, at point, text string) {
	fmt.Fprintf(c, `<text class="%s" x="%s" y="%s">%s</text>`+"\n", class, pixels(at.x), pixels(at.y), html.EscapeString(text))
}

func (c *canvas) line(class string, points ...point) { c.path(class, "L", points) }

// dots are the round ends of lines with no length, which take far fewer bytes than circles.
func (c *canvas) dots(class string, points ...point) { c.path(class+" dots", "h0M", points) }

func (c *canvas) path(class, joint string, points []point) {
	places := make([]string, len(points))
	for i, p := range points {
		places[i] = p.String()
	}
	fmt.Fprintf(c, `<path class="%s" d="M%sh0"/>`+"\n", class, strings.Join(places, joint))
}

func (c *canvas) ring(class string, at point, radius float64) {
	fmt.Fprintf(c, `<circle class="%s" cx="%s" cy="%s" r="%s"/>`+"\n", class, pixels(at.x), pixels(at.y), pixels(radius))
}

// axis is a range of values, with a tick at each multiple of step.
type axis struct{ from, to, step float64 }

func (a axis) share(v float64) float64 { return (v - a.from) / (a.to - a.from) }

func (a axis) ticks() (ticks []float64) {
	for i := int(math.Ceil(a.from / a.step)); float64(i)*a.step <= a.to; i++ {
		ticks = append(ticks, float64(i)*a.step)
	}
	return ticks
}

// plot maps values onto a rectangle of a canvas.
type plot struct {
	corner        point // top left
	width, height float64
	x, y          axis
}

func (p plot) at(x, y float64) point {
	return p.corner.plus(p.width*p.x.share(x), p.height*(1-p.y.share(y)))
}

// grid draws a plot's rules, and the ticks and the name of its x axis.
func (c *canvas) grid(p plot, xName string) {
	for _, y := range p.y.ticks() {
		c.line("grid", p.at(p.x.from, y), p.at(p.x.to, y))
	}
	for _, x := range p.x.ticks() {
		foot := p.at(x, p.y.from)
		c.line("edge", foot, foot.plus(0, 4))
		c.text("muted small middle", foot.plus(0, 18), typeset("%g", x))
	}
	c.line("edge", p.at(p.x.from, p.y.from), p.at(p.x.to, p.y.from))
	c.text("muted small middle", p.corner.plus(p.width/2, p.height+36), xName)
}

// scale writes the values of a plot's y axis.
func (c *canvas) scale(p plot, unit string) {
	for _, y := range p.y.ticks() {
		c.text("muted small end", p.at(p.x.from, y).plus(-8, 4), typeset("%g %s", y, unit))
	}
}

// typeset formats numbers with a true minus sign.
func typeset(format string, values ...any) string {
	return strings.ReplaceAll(fmt.Sprintf(format, values...), "-", "−")
}

package main

import (
	"fmt"
	"math"
)

// published are the frame rates that the OpenStint project gives for its
// protocol, from a simulation that detects differentially.
var published = []struct{ levelDB, percent float64 }{{0, 13}, {3, 87.8}, {6, 99.96}, {9, 100}, {12, 100}}

// rowHeight is that of a line in a key.
const rowHeight = 20

// drawSensitivity puts the loop's band above the two others.
func drawSensitivity(bands []band, frames int) []byte {
	c := newCanvas(800, 736, "The share of frames that Lapwing decodes, against their signal-to-noise ratio")
	c.text("title", point{24, 34}, "Frames decoded, against signal-to-noise ratio")
	c.text("muted small", point{24, 54}, fmt.Sprintf("Simulated signals in white noise, through the real decoder, %d frames at each level.", frames))

	loop := bands[0].draw(c, point{68, 108}, 704, 250)
	for _, p := range published {
		c.ring("muted", loop.at(p.levelDB, p.percent), 4.5)
	}
	row := bands[0].drawKey(c, loop, 262, 2)
	c.ring("muted", row.plus(12, -4), 4.5)
	c.text("muted", row.plus(32, 0), "Rates that the OpenStint")
	c.text("muted", row.plus(32, 17), "project has published")
	for i, b := range bands[1:] {
		b.drawKey(c, b.draw(c, point{68 + 390*float64(i), 450}, 314, 180), 166, 0)
	}

	c.text("muted small", point{24, 698}, "Loop and infrared frames come alone, each with a new number. The aircraft are strong for two seconds first.")
	c.text("muted small", point{24, 716}, "For “just heard”, one strong frame with the same number comes just before. The coils have a Q of 2 to 8.")
	return c.finish()
}

// draw plots the band's curves, and marks where each reaches 90 %.
func (b band) draw(c *canvas, corner point, width, height float64) plot {
	p := plot{corner, width, height, axis{b.levels[0], b.levels[len(b.levels)-1], 1}, axis{0, 100, 25}}
	c.text("bold", corner.plus(-44, -20), b.name)
	c.grid(p, b.snr+", in dB")
	c.scale(p, "%")
	c.line("edge dashed", p.at(p.x.from, 90), p.at(p.x.to, 90))
	c.text("muted small end", p.at(p.x.from, 90).plus(-8, 4), "90 %")
	for _, curve := range b.curves {
		points := make([]point, len(b.levels))
		for step, level := range b.levels {
			points[step] = p.at(level, curve.tallies[step].percent())
		}
		c.line("thick "+curve.class, points...)
		if level := curve.threshold(b.levels, 90); !math.IsNaN(level) {
			c.dots("big "+curve.class, p.at(level, 90))
		}
	}
	return p
}

// drawKey names the curves in a plot's lower right corner. It leaves some rows
// free, and returns where the first of them begins.
func (b band) drawKey(c *canvas, p plot, width float64, freeRows int) point {
	const margin = 10
	height := rowHeight*float64(1+len(b.curves)+freeRows) + margin
	corner := p.corner.plus(p.width-width, p.height-height-margin)
	c.card(corner, width, height)
	row, right := corner.plus(margin, rowHeight-2), width-2*margin
	c.text("muted small end", row.plus(right, 0), "90 % at")
	for _, curve := range b.curves {
		row = row.plus(0, rowHeight)
		c.line("thick "+curve.class, row.plus(0, -4), row.plus(24, -4))
		c.text(curve.class, row.plus(32, 0), curve.name)
		c.text("bold end "+curve.class, row.plus(right, 0), typeset("%.1f dB", curve.threshold(b.levels, 90)))
	}
	return row.plus(0, rowHeight)
}

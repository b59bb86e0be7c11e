package main

import (
	"fmt"
	"io"
	"strings"
)

// writeTables prints a Markdown table for each band.
func writeTables(w io.Writer, bands []band) error {
	var out strings.Builder
	for _, b := range bands {
		row := func(first string, cell func(c *curve) string) {
			fmt.Fprintf(&out, "| %-18s |", first)
			for i := range b.curves {
				fmt.Fprintf(&out, " %21s |", cell(&b.curves[i]))
			}
			out.WriteByte('\n')
		}
		fmt.Fprintf(&out, "%s: frames decoded, and wrong frames\n\n", b.name)
		row(b.snr, func(c *curve) string { return c.name })
		row("---", func(*curve) string { return "---:" })
		for step, level := range b.levels {
			row(fmt.Sprintf("%g dB", level), func(c *curve) string {
				return fmt.Sprintf("%.2f %%, %d wrong", c.tallies[step].percent(), c.tallies[step].wrong)
			})
		}
		for _, percent := range []float64{50, 90} {
			row(fmt.Sprintf("%g %% at", percent), func(c *curve) string { return fmt.Sprintf("%.1f dB", c.threshold(b.levels, percent)) })
		}
		row("frames a level", func(c *curve) string { return fmt.Sprint(c.tallies[0].sent) })
		row("wrong, of all", func(c *curve) string {
			var sent, wrong int
			for _, t := range c.tallies {
				sent, wrong = sent+t.sent, wrong+t.wrong
			}
			return fmt.Sprintf("%.3f %%", 100*float64(wrong)/float64(sent))
		})
		out.WriteByte('\n')
	}
	_, err := io.WriteString(w, out.String())
	return err
}

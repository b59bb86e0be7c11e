package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// newLog returns a log for people at a terminal: a time, a sentence, and its details.
func newLog(w io.Writer) *slog.Logger { return slog.New(plainHandler{out: log.New(w, "", log.Ltime)}) }

type plainHandler struct {
	out   *log.Logger
	attrs []slog.Attr
}

func (plainHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelInfo }
func (h plainHandler) WithGroup(string) slog.Handler                  { return h }

func (h plainHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return plainHandler{h.out, slices.Concat(h.attrs, attrs)}
}

func (h plainHandler) Handle(_ context.Context, r slog.Record) error {
	var details []string
	for _, a := range slices.AppendSeq(slices.Clone(h.attrs), r.Attrs) {
		if value := a.Value.Resolve().String(); value != "" {
			details = append(details, a.Key+" "+value)
		}
	}
	line := map[slog.Level]string{slog.LevelWarn: "warning: ", slog.LevelError: "ERROR: "}[r.Level] + r.Message
	if len(details) > 0 {
		line += fmt.Sprintf(" (%s)", strings.Join(details, ", "))
	}
	if strings.ContainsFunc(line, unicode.IsControl) {
		line = strconv.Quote(line) // text from the network must not steer the terminal
	}
	return h.out.Output(0, line)
}

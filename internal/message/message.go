// Package message holds all that Lapwing tells an operator about how it fares.
// Other packages name a kind and give its arguments. Only the catalogue has words.
package message

import (
	"fmt"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
)

// Severity says how much a message matters.
type Severity string

// The severities.
const (
	Info    Severity = "info"    // nothing needs to be done
	Warning Severity = "warning" // timing goes on, but someone should look
	Alarm   Severity = "alarm"   // laps are being lost, or may be
)

// Kind is one entry of the catalogue.
type Kind struct {
	// Code names the cause for programs. A code that has been released never changes.
	Code     string
	Severity Severity
	words    string // a format for the arguments
}

// Message is one thing that the operator should know.
type Message struct {
	Kind
	// Line is empty in a message about the whole station.
	Line string
	Args []any
}

// With returns a message of this kind.
func (k Kind) With(args ...any) Message { return Message{Kind: k, Args: args} }

// String puts the message into words.
func (m Message) String() string { return fmt.Sprintf(m.words, m.Args...) }

// Notice returns the message as an event, which holds its words for programs outside Lapwing.
func (m Message) Notice(h event.Header) *event.Notice {
	return &event.Notice{Header: h, Code: m.Code, Message: m.String()}
}

// Worded returns a warning that is in words already, as a receiver's notice is.
func Worded(code, words string) Message { return Kind{code, Warning, "%s"}.With(words) }

// List is messages in the order in which they are told.
type List []Message

// AddIf appends a message if its cause holds.
func (l *List) AddIf(cause bool, kind Kind, args ...any) {
	if cause {
		*l = append(*l, kind.With(args...))
	}
}

// Words puts each message into words.
func (l List) Words() (words []string) {
	for _, m := range l {
		words = append(words, m.String())
	}
	return words
}

func (l List) String() string { return strings.Join(l.Words(), " ") }

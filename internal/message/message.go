// Package message holds all that Lapwing tells an operator about how it fares.
// Other packages name a kind and give its arguments. Only the catalogue has words.
package message

import "fmt"

// Severity says how much a message matters.
type Severity string

// The severities.
const (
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

// Worded returns a message for a notice that came with its words.
func Worded(code, words string) Message { return Kind{code, Warning, "%s"}.With(words) }

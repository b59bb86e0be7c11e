// Package shell writes commands that users can paste.
package shell

import "strings"

// Word quotes a file's name, if a shell would misread it.
func Word(name string) string {
	if strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	if !strings.ContainsAny(name, " \t\n\"'`$&|;<>()*?[]{}#~!") {
		return name
	}
	return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
}

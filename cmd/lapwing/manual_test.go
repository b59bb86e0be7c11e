package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// manualPages returns the text of each page by its path.
func manualPages(t *testing.T) map[string]string {
	top, _ := filepath.Glob("../../*.md")
	docs, _ := filepath.Glob("../../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(top, docs...) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[filepath.Clean(path)] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return pages
}

// Many need a radio, so they are parsed and checked, but not run.
func TestTheManualsCommandsParse(t *testing.T) {
	commandLine := regexp.MustCompile(`(?m)^ {4,}(?:go run \./cmd/)?lapwing ([^#<>|&\n]+)`)
	count := 0
	for path, text := range manualPages(t) {
		for _, match := range commandLine.FindAllStringSubmatch(strings.ReplaceAll(text, "\\\n", ""), -1) {
			count++
			args := strings.Fields(match[1])
			if _, err := newParser("lapwing", grammarFor(args[0])).Parse(args); err != nil {
				t.Errorf("%s: lapwing %s: %v", path, match[1], err)
			}
		}
	}
	if count < 30 {
		t.Errorf("only %d commands were found", count)
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages := manualPages(t)
	link := regexp.MustCompile(`\]\(([^):#]*)(#[^)]*)?\)`)
	for path, text := range pages {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target := path
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if match[2] != "" && !anchors(pages[target])[match[2]] {
				t.Errorf("%s: %s has no heading %s", path, target, match[2])
			}
		}
	}
}

func anchors(page string) map[string]bool {
	found := map[string]bool{}
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\pL\d -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		found["#"+strings.ReplaceAll(words, " ", "-")] = true
	}
	return found
}

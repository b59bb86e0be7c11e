package config

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// maxItems bounds headings, settings and the items of lists together. Three bytes
// of the file can ask for a whole timing line.
const maxItems = 20_000

// checkKeys refuses the first key that names no setting, and too many items. It
// leaves all other faults to the TOML decoder. That has a strict mode, but goes
// through the whole document again for each unknown key, which can take minutes.
func checkKeys(document string) error {
	var k keyChecker
	k.Reset([]byte(document))
	top := table{fields: reflect.TypeFor[Config]()}
	for current := top; k.NextExpression() && k.err == nil; {
		if e := k.Expression(); e.Kind == unstable.KeyValue {
			k.checkValue(current, e)
		} else {
			current = k.enter(top, e)
			k.count()
		}
	}
	return k.err
}

type keyChecker struct {
	unstable.Parser
	items int
	err   error
}

func (k *keyChecker) count() {
	if k.items++; k.items > maxItems && k.err == nil {
		k.err = fmt.Errorf("it has more than %d settings and items of lists", maxItems)
	}
}

// table is a place in the document, and the Go type that takes what is there.
type table struct {
	path   []string
	fields reflect.Type
}

// enter follows the dotted key of a heading or a setting.
func (k *keyChecker) enter(t table, n *unstable.Node) table {
	for parts := n.Key(); k.err == nil && parts.Next(); {
		key := string(parts.Node().Data)
		t.path = append(slices.Clip(t.path), key)
		field, ok := fieldFor(t.fields, key)
		if !ok {
			k.err = fmt.Errorf("line %d: %s", k.Shape(parts.Node().Raw).Start.Line, misplaced(t.path))
			break
		}
		for t.fields = field; t.fields.Kind() == reflect.Slice || t.fields.Kind() == reflect.Pointer; {
			t.fields = t.fields.Elem()
		}
	}
	return t
}

// checkValue checks a setting, and the tables that are written inside it.
func (k *keyChecker) checkValue(t table, n *unstable.Node) {
	if n.Kind == unstable.KeyValue {
		t, n = k.enter(t, n), n.Value()
	}
	k.count()
	for inner := n.Children(); k.err == nil && inner.Next(); {
		k.checkValue(t, inner.Node())
	}
}

// fieldFor finds a key's field as the decoder does: by its tag, in any case, also in embedded structs.
func fieldFor(t reflect.Type, key string) (reflect.Type, bool) {
	if t.Kind() != reflect.Struct {
		return nil, false
	}
	for f := range t.Fields() {
		name, _, _ := strings.Cut(f.Tag.Get("toml"), ",")
		if f.Anonymous && name == "" && f.Type.Kind() == reflect.Struct {
			if inner, ok := fieldFor(f.Type, key); ok {
				return inner, true
			}
		} else if f.IsExported() && name != "-" && strings.EqualFold(cmp.Or(name, f.Name), key) {
			return f.Type, true
		}
	}
	return nil, false
}

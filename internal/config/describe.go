package config

import (
	"encoding"
	"fmt"
	"reflect"
)

// Settings returns the keys and values of a file that would give c, so that the page
// can show what flags have set.
func (c Config) Settings() Settings {
	return renamed(describeTable(reflect.ValueOf(c)), "line", "lines")
}

func describeTable(table reflect.Value) map[string]any {
	described := map[string]any{}
	for _, field := range reflect.VisibleFields(table.Type()) {
		key := field.Tag.Get("toml")
		if key == "" || key == "-" {
			continue
		}
		value := table.FieldByIndex(field.Index)
		if !value.IsZero() {
			described[key] = describe(reflect.Indirect(value))
		}
	}
	return described
}

func describe(value reflect.Value) any {
	switch setting := value.Interface().(type) {
	case encoding.TextMarshaler:
		text, _ := setting.MarshalText() // it was read from text
		return string(text)
	case fmt.Stringer:
		return setting.String()
	}
	switch value.Kind() {
	case reflect.Struct:
		return describeTable(value)
	case reflect.Slice:
		items := make([]any, value.Len())
		for i := range items {
			items[i] = describe(value.Index(i))
		}
		return items
	}
	return value.Interface()
}

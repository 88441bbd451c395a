package history

import (
	"fmt"
	"reflect"
	"testing"
)

func TestEveryFieldIsStored(t *testing.T) {
	var full Entry
	for i, field := range reflect.VisibleFields(reflect.TypeFor[Entry]()) {
		switch v := reflect.ValueOf(&full).Elem().FieldByIndex(field.Index); v.Kind() {
		case reflect.Struct:
		case reflect.Bool:
			v.SetBool(true)
		case reflect.String:
			v.SetString(fmt.Sprint("\xff", i))
		default:
			v.Set(reflect.ValueOf(i + 1).Convert(v.Type()))
		}
	}
	want := []Entry{full, {Kind: Event}}
	var got []Entry
	if err := Decode(Encode(want), func(e Entry) { got = append(got, e) }); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v comes back as %+v, %v", want, got, err)
	}
}

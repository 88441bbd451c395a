package engine

import (
	"encoding/json"
	"reflect"
	"strconv"
	"testing"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// fill gives every exported field, at any depth, a value of its own that is not zero.
func fill(v reflect.Value, count *int) {
	*count++
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() {
				fill(field, count)
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), count)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), count)
		}
	case reflect.String:
		v.SetString(strconv.Itoa(*count))
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(*count).Convert(v.Type()))
	}
}

func filled[T any]() *T {
	value := new(T)
	fill(reflect.ValueOf(value).Elem(), new(0))
	return value
}

// checkSameFields compares two values of different types by the names and values of their fields.
func checkSameFields(t *testing.T, from, to any) {
	t.Helper()
	var fields [2]any
	for i, value := range []any{from, to} {
		text, err := json.Marshal(value)
		if err == nil {
			err = json.Unmarshal(text, &fields[i])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(fields[0], fields[1]) {
		t.Errorf("%v\nbecame\n%v", fields[0], fields[1])
	}
}

func TestConversionsKeepEveryField(t *testing.T) {
	problem := filled[Problem]()
	problem.Start = problem.Start.AddDate(2026, 0, 0)
	checkSameFields(t, problem.Products, convertAll(problem.Products, (*Product).internal))
	checkSameFields(t, problem.Changeovers, convertAll(problem.Changeovers, (*Changeover).internal))
	problem.Products, problem.Changeovers = nil, nil
	converted, err := problem.internal()
	if err != nil {
		t.Fatal(err)
	}
	type leftOut *struct{}
	checkSameFields(t, problem, struct {
		model.Problem
		Ready                 [2]model.Time
		Mounted               [2]string
		Products, Changeovers leftOut
		Catalogue, Margin     leftOut `json:",omitempty"`
	}{Problem: converted, Ready: converted.Ready.Free, Mounted: converted.Ready.Mounted})

	plan := filled[model.Plan]()
	for i, w := range plan.Windows {
		plan.Windows[i] = w.FixedAt(w.Start)
	}
	type slot struct {
		Slot
		Leaves1 Time
	}
	public := publicPlan(plan)
	checkSameFields(t, plan, struct {
		*Plan
		Jobs    []slot
		Leaves1 leftOut `json:",omitempty"`
	}{Plan: public, Jobs: []slot{{public.Jobs[0], public.Leaves1[0]}, {public.Jobs[1], public.Leaves1[1]}}})

	choice := filled[planner.Choice]()
	checkSameFields(t, choice, publicChoice(choice))
}

func TestThePublicLimitsAreThoseThatAreChecked(t *testing.T) {
	checkSameFields(t,
		[]Time{MaxJobs, MaxWindows, MaxIDBytes, MaxOperation, MaxProducts, MaxChangeovers, MaxQuantity, MaxBufferSize, Second},
		[]model.Time{model.MaxJobs, model.MaxWindows, model.MaxIDBytes, model.MaxOperation, model.MaxProducts, model.MaxChangeovers, model.MaxQuantity, model.MaxBufferSize, model.Second})
}

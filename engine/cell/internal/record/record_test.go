package record

import (
	"reflect"
	"testing"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

// fill gives every field, but for those that a restart may lose, a value that no other has.
func fill(v reflect.Value, next *int64) {
	*next++
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).Type() != reflect.TypeFor[plant.Transient]() {
				fill(v.Field(i), next)
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), next)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), next)
		}
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(*next).Convert(v.Type()))
	}
}

func survives[T, Stored any](t *testing.T, store func(T) Stored, restore func(Stored) T) {
	t.Helper()
	var value T
	fill(reflect.ValueOf(&value).Elem(), new(int64))
	if got := restore(store(value)); !reflect.DeepEqual(got, value) {
		t.Errorf("%+v comes back as %+v", value, got)
	}
}

func TestEveryFieldIsStored(t *testing.T) {
	survives(t, storedLedger, ledger.restored)
	survives(t, storedJob, job.restored)
	survives(t, storedWindow, window.restored)
	survives(t, storedObserved, observed.restored)
	survives(t, storedOutage, outage.restored)
	survives(t, storedSettlement, settlement.restored)
}

func TestFormat1MarksTheJobsThatLostTheirData(t *testing.T) {
	withData := pt.Job("with", 1, 1)
	withData.Data = plant.Data{Raw: []byte("{}"), Digest: 5}
	records := []Record{encode(headKey, head{Format: 1})}
	for _, spec := range []plant.JobSpec{withData, pt.Job("without", 1, 1)} {
		ended := plant.Job{JobSpec: spec, Digest: spec.ContentDigest(), Stage: plant.Scrapped, End2: pt.Monday}
		ended.Data = plant.Data{}
		records = append(records, encode(jobPrefix+spec.ID, storedJob(&ended)))
	}
	p, keeper := pt.New(t, model.Buffer), &clock.Keeper{}
	saved, err := Load(records, p, keeper)
	if err != nil {
		t.Fatal(err)
	}
	changes := saved.Changes(p, keeper)
	if stored, err := loadHead(changes); err != nil || stored.Format != Format || len(changes) != 2 || changes[1].Key != "job/with" {
		t.Errorf("the migration stores %q", changes)
	}
	p.Now = pt.Monday
	if _, refused := p.ReopenJob("with", 0, nil); refused == nil || refused.Field != "data" {
		t.Errorf("with no data it gets %+v", refused)
	}
	for id, data := range map[string]*plant.Data{"with": &withData.Data, "without": nil} {
		if _, refused := p.ReopenJob(id, 0, data); refused != nil {
			t.Error(refused.Message)
		}
	}
}

package record

import (
	"reflect"
	"testing"

	"example.com/tandem/engine/cell/internal/experience"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

func TestExperienceComesBackWhole(t *testing.T) {
	var seen experience.Model
	fill(reflect.ValueOf(&seen).Elem(), new(int64))
	empty, _ := LoadExperience(nil)
	loaded, err := LoadExperience(empty.AddTo([]Record{{Key: headKey}}, &seen, pt.Monday))
	if err != nil || !reflect.DeepEqual(loaded.Model, &seen) {
		t.Errorf("%+v comes back as %+v, %v", seen, loaded, err)
	}
}

func TestExperienceIsSavedSeldomAndNeverAlone(t *testing.T) {
	stored, _ := LoadExperience(nil)
	for _, c := range []struct {
		minute             model.Time
		done, others, want int
	}{{0, 29, 1, 2}, {1, 30, 1, 2}, {2, 30, 1, 1}, {40, 30, 0, 0}, {41, 30, 1, 2}} {
		if got := stored.AddTo(make([]Record, c.others), &experience.Model{Done: c.done}, pt.At(c.minute)); len(got) != c.want {
			t.Errorf("%+v: %d records", c, len(got))
		}
	}
}

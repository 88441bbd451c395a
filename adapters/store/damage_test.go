package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"example.com/tandem/engine/cell"
)

const victimsLastOrder = 2345

// damageTarget is a state directory after two commits, to be damaged in many ways.
type damageTarget struct {
	state, orders  []byte
	before, latest []cell.Record
	page, root     int // the size of a page, and where the records' top one begins
}

func newDamageTarget(t *testing.T) damageTarget {
	v := damageTarget{before: filler(40, 200, 1), latest: filler(40, 200, 2)}
	s := open(t, t.TempDir(), 0)
	check(errors.Join(s.Commit(v.before, 1), s.Commit(v.latest, victimsLastOrder)))
	v.state, v.orders, v.page = must(os.ReadFile(s.path(stateName))), must(os.ReadFile(s.path(ordersName))), s.db.Info().PageSize
	check(s.db.View(func(tx *bolt.Tx) error {
		v.state, v.root = v.state[:tx.Size()], int(tx.Bucket(recordsBucket).Root())*v.page
		return nil
	}))
	return v
}

func (v damageTarget) changed(change func(state []byte)) []byte {
	state := bytes.Clone(v.state)
	change(state)
	return state
}

// start opens a directory with the given files; nil leaves one out.
func (v damageTarget) start(t *testing.T, state, orders []byte) *Store {
	dir := t.TempDir()
	for name, content := range map[string][]byte{stateName: state, ordersName: orders} {
		if content != nil {
			check(os.WriteFile(filepath.Join(dir, name), content, 0o600))
		}
	}
	return open(t, dir, 0)
}

// damages yields the file cut short, with a stretch zeroed, and with one bit flipped: most often in the
// first bytes of each page, which hold the structure.
func (v damageTarget) damages(yield func(string, []byte) bool) {
	random := rand.New(rand.NewPCG(7, 7))
	sparse := 4
	if testing.Short() {
		sparse = 40
	}
	flip := func(bit int) bool {
		return yield(fmt.Sprintf("bit %d of byte %d flipped", bit%8, bit/8), v.changed(func(state []byte) { state[bit/8] ^= 1 << (bit % 8) }))
	}
	for at := 0; at < len(v.state); at += v.page / 8 {
		if !yield(fmt.Sprintf("cut at %d", at), v.state[:at]) ||
			!yield(fmt.Sprintf("zeroed from %d", at), v.changed(func(state []byte) { clear(state[at:]) })) ||
			!yield(fmt.Sprintf("zeroed at %d", at), v.changed(func(state []byte) { clear(state[at:][:v.page/8]) })) ||
			!flip(random.IntN(8*len(v.state))) {
			return
		}
	}
	for at := 0; at < len(v.state); at += v.page {
		for bit := range 8 * 200 {
			if random.IntN(sparse) == 0 && !flip(8*at+bit) {
				return
			}
		}
	}
}

func TestDamageIsNamedOrHarmless(t *testing.T) {
	v, path := newDamageTarget(t), filepath.Join(t.TempDir(), stateName)
	outcomes := map[string]int{}
	for name, state := range v.damages {
		check(os.WriteFile(path, state, 0o600))
		outcome := "whole"
		switch found, err := readFile(path); {
		case errors.Is(err, errDamaged):
			outcome = "damaged"
		case err != nil:
			t.Fatalf("%s: %v", name, err)
		case found.recovered != "" && reflect.DeepEqual(found.records, v.before):
			outcome = "one commit back"
		case !reflect.DeepEqual(found.records, v.latest):
			t.Fatalf("%s: %d wrong records are read without a word", name, len(found.records))
		case found.needsCopy:
			outcome = "whole, once copied"
		default:
			v.checkWritable(t, name, path, found)
		}
		// A whole start needs several syncs, so only some of the damaged files get one.
		if outcomes[outcome]++; outcomes[outcome]%150 == 1 {
			t.Run(name, func(t *testing.T) { v.checkStart(t, state, outcome) })
		}
		check(os.Remove(path))
	}
	if t.Log(outcomes); len(outcomes) != 4 {
		t.Error("not every outcome was met")
	}
}

// checkWritable writes to a file that is said to need no copy, as a start would go on to do.
func (v damageTarget) checkWritable(t *testing.T, name, path string, found contents) {
	db := must(bolt.Open(path, 0, &bolt.Options{NoSync: true, NoGrowSync: true}))
	changes := filler(40, 300, 3)[20:]
	err := guarded(func() error {
		_, err := write(db, found.totals, changes, "")
		return err
	})
	check(db.Close())
	if after, readErr := readFile(path); err != nil || readErr != nil || after.needsCopy || !reflect.DeepEqual(after.records, append(v.latest[:20:20], changes...)) {
		t.Fatalf("%s: a write gives %v, and reading it back %v", name, err, readErr)
	}
}

func (v damageTarget) checkStart(t *testing.T, state []byte, outcome string) {
	s := v.start(t, state, v.orders)
	what, used := s.Recovered()
	if !strings.HasPrefix(outcome, "whole") && (what == "" || used < victimsLastOrder) {
		t.Errorf("%s: it says %q, with orders up to %d", outcome, what, used)
	}
	if want := map[string][]cell.Record{"whole": v.latest, "whole, once copied": v.latest, "one commit back": v.before}[outcome]; !reflect.DeepEqual(must(s.Load()), want) {
		t.Errorf("%s: it starts from other records", outcome)
	}
	if aside := s.path(stateName + ".damaged-1"); outcome == "damaged" && (!strings.Contains(what, aside) || !bytes.Equal(must(os.ReadFile(aside)), state)) {
		t.Errorf("the file is not named and set aside as it was: %q", what)
	}
	check(s.Commit(filler(60, 300, 3), 0))
}

func TestAPageThatLeadsToItselfIsDamage(t *testing.T) {
	v := newDamageTarget(t)
	if native.Uint16(v.state[v.root+8:]) != branchPage {
		t.Skip("the records fit in one page here")
	}
	v.checkStart(t, v.changed(func(state []byte) { native.PutUint64(state[v.root+pageHeader+8:], uint64(v.root/v.page)) }), "damaged")
}

func TestAHalfCreatedFileIsSetAside(t *testing.T) {
	v, path := newDamageTarget(t), filepath.Join(t.TempDir(), "fresh")
	check(must(bolt.Open(path, 0o600, nil)).Close())
	for pages := range 5 {
		v.checkStart(t, must(os.ReadFile(path))[:pages*v.page], "damaged")
	}
}

func TestOrderNumbersOutliveTheLossOfEitherFile(t *testing.T) {
	v := newDamageTarget(t)
	for name, files := range map[string][2][]byte{
		"state gone":               {nil, v.orders},
		"state gone, mark zeroed":  {nil, make([]byte, len(v.orders))},
		"state damaged, mark gone": {v.state[:100], nil},
		"both damaged":             {v.state[:100], v.orders[:5]},
	} {
		if what, used := v.start(t, files[0], files[1]).Recovered(); what == "" || used < victimsLastOrder {
			t.Errorf("%s: it says %q, with orders up to %d", name, what, used)
		}
	}
}

func TestALostFileIsNamedEvenBeforeTheFirstOrder(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, 0)
	check(errors.Join(s.Commit(filler(1, 1, 1), 0), s.Close(), os.Remove(statePath(dir))))
	if what, _ := open(t, dir, 0).Recovered(); !strings.Contains(what, "is gone") {
		t.Errorf("it says %q", what)
	}
}

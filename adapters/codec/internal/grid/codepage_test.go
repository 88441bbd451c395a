package grid

import (
	"strings"
	"testing"
)

func TestCodePagesGoByTheirUsualNames(t *testing.T) {
	for name, want := range map[string]string{
		"windows-1251": "ЖЖ", "CP1251": "ЖЖ", "1250": "ĆĆ", "ISO-8859-2": "ĆĆ", "latin1": "ÆÆ", "ibm866": "╞╞", "KOI8-R": "фф", "Shift_JIS": "ﾆﾆ", "GB2312": "破",
	} {
		page, err := CodePage(name)
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := page.NewDecoder().String("\xc6\xc6"); got != want {
			t.Errorf("%s reads %q, not %q", name, got, want)
		}
	}
	if _, err := CodePage("big5"); err == nil || !strings.Contains(err.Error(), "UTF-8") {
		t.Errorf("an encoding that is left out: %v", err)
	}
}

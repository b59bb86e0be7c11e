package wake

import "testing"

func TestSignalsThatNobodyTakesCountAsOne(t *testing.T) {
	s := New()
	s.Send()
	s.Send()
	if len(s) != 1 {
		t.Errorf("%d signals wait, want 1", len(s))
	}
}

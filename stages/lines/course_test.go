package lines

import (
	"math"
	"testing"
)

func TestTheCourseOfAStoredLineHasNoFrequency(t *testing.T) {
	var none Course
	if at, mean := none.At(1), none.Mean(0, 1); !math.IsNaN(at) || !math.IsNaN(mean) {
		t.Errorf("an empty course gave %g and a mean of %g", at, mean)
	}
}

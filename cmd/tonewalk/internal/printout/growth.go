package printout

import (
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/pipeline"
)

// growth says, of a rerun on a series that grew, what was kept.
func growth(steps []pipeline.Step) []string {
	at := slices.IndexFunc(steps, func(s pipeline.Step) bool { return strings.HasPrefix(s.Why, "the series grew") })
	if at < 0 {
		return nil
	}
	grew, _, _ := strings.Cut(strings.TrimPrefix(steps[at].Why, "the"), ";")
	for _, step := range steps {
		if _, kept, ok := strings.Cut(step.Why, "; the stored"); ok {
			return []string{"The" + grew + ", so this run only added blocks: the stored" + kept + "."}
		}
	}
	return []string{"The" + grew + " since the stored run."}
}

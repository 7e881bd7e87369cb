package codec

import (
	"sync"

	"github.com/tonewalk/tonewalk/schemas"
)

// Layout is [schemas.Stage] without the cost of building the declarations anew.
// The result is shared, and must not be changed.
func Layout(stage string) schemas.Group { return layouts()[stage] }

var layouts = sync.OnceValue(func() map[string]schemas.Group {
	byName := map[string]schemas.Group{}
	for _, group := range append(schemas.Stages(), schemas.Extras()...) {
		byName[group.Name] = group
	}
	return byName
})

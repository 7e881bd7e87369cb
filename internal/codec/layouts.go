package codec

import (
	"sync"

	"github.com/tonewalk/tonewalk/internal/tree"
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

// Infer returns the layout that a stored group shows, less its stamp and what is
// there for viewers.
func Infer(group *tree.Group) schemas.Group {
	layout, stamp := schemas.Group{Name: group.Name}, schemas.Stamp()
	forViewers := NeXus(schemas.Group{Signal: group.Attrs.Text("signal")}, group)
	for _, d := range group.Datasets {
		if kind := TypeOf(d.Data); kind != "" && kind != schemas.Complex && len(d.Shape) < 2 {
			layout.Fields = append(layout.Fields, schemas.Field{Name: d.Name, Type: kind, Dims: d.Dims, Units: d.Attrs.Text("units"), LongName: d.Attrs.Text("long_name")})
		}
	}
	for _, a := range group.Attrs {
		if _, isStamp := stamp.Field(a.Name); !isStamp && a.Value != nil && forViewers.Get(a.Name) == nil {
			layout.Fields = append(layout.Fields, schemas.Field{Name: a.Name, Type: TypeOf(a.Value), Attribute: true})
		}
	}
	return layout
}

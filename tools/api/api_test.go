package api

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/tonewalk/tonewalk/internal/testing/golden"
)

const module = "github.com/tonewalk/tonewalk"

func TestReleasedAPI(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: "../.."},
		".", "./h5io", "./pipeline", "./schemas", "./study", "./stages/...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("cannot load the packages: %v", err)
	}
	l := lister{public: map[types.Type]string{}}
	var exported []types.Object
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() && !strings.Contains(p.PkgPath, "/internal") {
				exported = append(exported, object)
				l.noteAlias(object)
			}
		}
	}
	for _, object := range exported {
		l.describe(object)
	}
	golden.Kept(t, "released.txt", l.features)
}

type lister struct {
	// public gives the name by which users know a type that lives in an internal package.
	public   map[types.Type]string
	features []string
}

func nameOf(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return object.Pkg().Name() + "." + object.Name()
}

// noteAlias lets the first alias of a hidden type name it. Where a type has
// moved, the alias in its old place is the one with its released name.
func (l *lister) noteAlias(object types.Object) {
	named, ok := types.Unalias(object.Type()).(*types.Named)
	if alias, isType := object.(*types.TypeName); !ok || !isType || !alias.IsAlias() || !strings.Contains(named.Obj().Pkg().Path(), "/internal/") {
		return
	}
	if l.public[named] == "" || object.Pkg().Path() != module {
		l.public[named] = nameOf(object)
	}
}

// algorithmVersion matches the constants that are there to change.
var algorithmVersion = regexp.MustCompile(`\.Version$`)

func (l *lister) describe(object types.Object) {
	name := nameOf(object)
	add := func(format string, args ...any) { l.features = append(l.features, name+fmt.Sprintf(format, args...)) }
	switch object := object.(type) {
	case *types.Const:
		if add(" const %s", l.spell(object.Type())); !algorithmVersion.MatchString(name) {
			add(" = %s", object.Val())
		}
	case *types.TypeName:
		if types.Comparable(object.Type()) {
			add(" comparable")
		}
		if fields, ok := object.Type().Underlying().(*types.Struct); ok {
			add(" struct")
			l.describeFields(add, fields)
		} else {
			add(" type %s", l.spell(object.Type().Underlying()))
		}
		byValue := types.NewMethodSet(object.Type())
		for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
			if !method.Obj().Exported() {
				continue
			}
			if add(".%s method %s", method.Obj().Name(), l.spell(method.Type())); byValue.Lookup(nil, method.Obj().Name()) != nil {
				add(".%s on a value", method.Obj().Name())
			}
		}
	default:
		add(" %s", l.spell(object.Type()))
	}
}

func (l *lister) describeFields(add func(string, ...any), fields *types.Struct) {
	for i := range fields.NumFields() {
		field := fields.Field(i)
		if !field.Exported() {
			continue
		}
		if add(".%s field %s", field.Name(), l.spell(field.Type())); field.Embedded() {
			add(".%s embedded", field.Name())
		}
		for tag := range strings.FieldsSeq(fields.Tag(i)) {
			add(".%s tag %s", field.Name(), tag)
		}
	}
}

// spell prints a type without the names of parameters, which callers cannot see.
func (l *lister) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if name := l.public[t]; name != "" {
			return name
		}
		return nameOf(t.Obj())
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Map:
		return "map[" + l.spell(t.Key()) + "]" + l.spell(t.Elem())
	case *types.Tuple:
		var each []string
		for v := range t.Variables() {
			each = append(each, l.spell(v.Type()))
		}
		return "(" + strings.Join(each, ", ") + ")"
	case *types.Signature:
		return "func" + map[bool]string{true: "..."}[t.Variadic()] + l.spell(t.Params()) + " " + l.spell(t.Results())
	case *types.Interface:
		var methods []string
		for method := range t.Methods() {
			methods = append(methods, method.Name()+" "+l.spell(method.Type()))
		}
		return "interface{" + strings.Join(slices.Sorted(slices.Values(methods)), "; ") + "}"
	default:
		return t.String()
	}
}

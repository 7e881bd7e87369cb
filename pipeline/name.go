package pipeline

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const maxNameLength = 200

var (
	plainPath = regexp.MustCompile(`^(/[A-Za-z0-9_]+)+$`)
	plainPart = regexp.MustCompile(`^[A-Za-z0-9]*$`)
	oddText   = regexp.MustCompile(`[^A-Za-z0-9_.]+`)
)

// defaultName names a run after what is analysed and how, in the characters
// that NeXus allows: "strain.Strain_324to340_paper". Where that spelling loses
// something, a short hash keeps different series apart.
func defaultName(info h5io.Info, band baseband.Band, suffix string) string {
	name := strings.ReplaceAll(strings.TrimPrefix(info.Dataset, "/"), "/", ".")
	if info.Part != "" {
		name += "_" + info.Part
	}
	if !plainPath.MatchString(info.Dataset) || !plainPart.MatchString(info.Part) || len(name) > maxNameLength/2 {
		name = strings.TrimRight(oddText.ReplaceAllString(name, "_"), "._")
		name = strings.TrimLeft(name[max(0, len(name)-maxNameLength/2):]+"_"+hash(info.Dataset, info.Part)[:8], "._")
	}
	if band != (baseband.Band{}) {
		name += "_" + spellFrequency(band.Low) + "to" + spellFrequency(band.High)
	}
	return name + "_" + suffix
}

func spellFrequency(frequency float64) string {
	text := strconv.FormatFloat(frequency, 'f', -1, 64)
	if len(text) > 24 {
		text = strconv.FormatFloat(frequency, 'g', -1, 64)
	}
	return strings.NewReplacer("-", "m", "+", "").Replace(text)
}

// toneName names the run of a tone after that of the strongest.
func toneName(name string, tone int) string {
	if tone == 1 {
		return name
	}
	return fmt.Sprintf("%s_tone%d", name, tone)
}

// strongestName undoes toneName.
func strongestName(name string) string {
	return strings.TrimSuffix(strings.TrimRight(name, "0123456789"), "_tone")
}

func validateName(name string) error {
	if strings.Contains(name, "/") || strings.HasPrefix(name, ".") || len(name) > maxNameLength ||
		strings.ContainsFunc(name, unicode.IsControl) || !utf8.ValidString(name) {
		return fmt.Errorf("a run cannot be called %q; give a --name of at most %d bytes, with no slash and no leading dot", name, maxNameLength)
	}
	return nil
}

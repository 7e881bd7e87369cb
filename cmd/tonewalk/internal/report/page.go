package report

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed" // the page's parts
	"encoding/base64"
	"fmt"
	"html/template"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/internal/version"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
	//go:embed index.js
	script string
)

// pictureBudget is the size of the pictures, in bytes, after which further runs
// are only listed. One more run then still leaves the page under 5 MB.
const pictureBudget = 3_000_000

// document is what the template shows: an index, runs in full, or both.
type document struct {
	Title    string
	Index    *Index
	Sections []section
}

// section is one run in full.
type section struct {
	Entry
	Heading           string
	Notes             []string
	Facts, Provenance []printout.Fact
	Settings          string
	Pictures          []picture
	Nights            []nightRow // of a campaign
	Undrawn           []string   // why some pictures are missing, each reason once
}

// picture is an exhibit drawn for wide and for narrow screens. One of half
// width has only the narrow form.
type picture struct {
	exhibit
	Wide, Narrow template.HTML
}

// Page returns the page of some runs of an open file. Settings gives the
// configuration that reproduces a run.
func Page(ctx context.Context, files Files, runs []*pipeline.Run, settings func(*pipeline.Run) (string, error)) ([]byte, error) {
	d, index, size := document{Title: filepath.Base(runs[0].File)}, new(Index), 0
	for i, run := range runs {
		entry := NewEntry(run)
		if size < pictureBudget {
			entry.Anchor = fmt.Sprint("run", i+1)
			s, err := newSection(ctx, files[run.File], run, entry)
			if err != nil {
				return nil, err
			}
			if s.Settings, err = settings(run); err != nil {
				return nil, err
			}
			for _, p := range s.Pictures {
				size += len(p.Wide) + len(p.Narrow)
			}
			d.Sections = append(d.Sections, s)
		}
		index.Entries = append(index.Entries, entry)
	}
	if len(runs) > 1 {
		d.Index = index
	}
	return d.render()
}

// Files holds the open file of each run, by its path.
type Files map[string]*h5io.File

func newSection(ctx context.Context, file *h5io.File, run *pipeline.Run, entry Entry) (section, error) {
	s := section{
		Entry: entry, Heading: heading(run),
		Notes: slices.Concat(printout.Notes(run), structure(run)), Facts: printout.Facts(run), Provenance: provenance(run),
	}
	all, err := exhibits(ctx, file, run)
	if err != nil {
		return s, err
	}
	err = s.draw(all)
	return s, err
}

func (s *section) draw(all []exhibit) (err error) {
	s.Undrawn = undrawn(all)
	for _, e := range slices.DeleteFunc(all, exhibit.isEmpty) {
		p := picture{exhibit: e}
		if p.Narrow, err = e.svg(chart.Figure{Width: 300, FontSize: 10, DPI: 96}); err == nil && !e.Half {
			p.Wide, err = e.svg(chart.Figure{Width: 690, FontSize: 10, DPI: 192})
		}
		if err != nil {
			return err
		}
		s.Pictures = append(s.Pictures, p)
	}
	return nil
}

func (e exhibit) isEmpty() bool { return e.panel == nil && e.Finding == "" && e.Table == nil }

// undrawn returns a sentence for each reason that leaves exhibits empty.
func undrawn(all []exhibit) (sentences []string) {
	var reasons []string
	titles := map[string][]string{}
	for _, e := range all {
		if !e.isEmpty() {
			continue
		}
		if titles[e.Caption] == nil {
			reasons = append(reasons, e.Caption)
		}
		titles[e.Caption] = append(titles[e.Caption], e.Title)
	}
	for _, reason := range reasons {
		sentences = append(sentences, fmt.Sprintf("Not drawn: %s. %s", strings.Join(titles[reason], ", "), reason))
	}
	return sentences
}

// svg returns the panel as an element. Package chart has escaped its text.
func (e exhibit) svg(figure chart.Figure) (template.HTML, error) {
	if e.panel == nil {
		return "", nil
	}
	figure.Rows = []chart.Row{{Height: e.height * figure.FontSize, Panels: []chart.Panel{*e.panel}}}
	image, err := figure.Render(".svg")
	if err != nil {
		return "", err
	}
	return template.HTML(image[bytes.Index(image, []byte("<svg")):]), nil
}

func structure(run *pipeline.Run) []string {
	if group := run.BuiltIn("structure"); group != nil {
		return []string{group.Attrs.Text("summary")}
	}
	return nil
}

func provenance(run *pipeline.Run) []printout.Fact {
	p := run.Provenance
	source := run.Source()
	if p.SourceFiles > 1 {
		source += fmt.Sprintf(", the first of %d files", p.SourceFiles)
	}
	var start string
	if p.StartTimeFrom != "" {
		start = fmt.Sprintf("%.16g s from %s", p.StartTime, p.StartTimeFrom)
	}
	facts := []printout.Fact{
		{Label: "source", Text: source},
		{Label: "series", Text: printout.SeriesName(p)},
		{Label: "samples", Text: fmt.Sprintf("%d of type %s", p.SourceLength, p.SourceType)},
		{Label: "units", Text: p.SourceUnits},
		{Label: "start", Text: start},
		{Label: "hash", Text: p.SourceHash},
		{Label: "stored", Text: run.File + ":" + run.Group},
		{Label: "analysed", Text: fmt.Sprintf("%s by %s %s, commit %s", p.Date, p.Program, p.Version, p.Commit)},
	}
	return slices.DeleteFunc(facts, func(f printout.Fact) bool { return f.Text == "" })
}

func (d document) render() ([]byte, error) {
	// The page's policy lets this script run, and forbids any other, and any request.
	hash := sha256.Sum256([]byte(script))
	t, err := template.New("page").Funcs(template.FuncMap{
		"line":       usertext.Line,
		"style":      func() template.CSS { return template.CSS(style) },
		"script":     func() template.HTML { return template.HTML("<script>" + script + "</script>") },
		"scriptHash": func() string { return base64.StdEncoding.EncodeToString(hash[:]) },
		"program":    func() string { return schemas.Program + " " + version.Release },
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var page bytes.Buffer
	err = t.Execute(&page, d)
	return bytes.ToValidUTF8(page.Bytes(), []byte("\uFFFD")), err
}

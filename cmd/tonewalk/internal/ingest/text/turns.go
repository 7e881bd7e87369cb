package text

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// maxTurns is the most channels that are thought to share one column.
const maxTurns = 16

// turns follows the cells of a column, to tell whether a few labels take turns in it.
type turns struct {
	labels        []string // in the order of their first rows
	last          string
	rows, changes int
	// irregular is set once a label comes out of its turn, and many once there are too many.
	irregular, many bool
}

func (t *turns) add(label string) {
	if t.many {
		return
	}
	if !slices.Contains(t.labels, label) {
		t.irregular = t.irregular || t.rows > len(t.labels)
		t.labels, t.many = append(t.labels, label), len(t.labels) == maxTurns
	}
	if t.irregular = t.irregular || label != t.labels[t.rows%len(t.labels)]; label != t.last {
		t.changes++
	}
	t.rows, t.last = t.rows+1, label
}

// namesChannels reports whether a column labels rows that belong to different series.
func (c *column) namesChannels() bool {
	const rounds = 8
	t := c.turns
	if t.many || len(t.labels) < 2 || t.rows < rounds*len(t.labels) || slices.Contains(t.labels, "") {
		return false
	}
	if _, err := time.Parse("Mon", t.last[:min(len(t.last), 3)]); err == nil && len(t.labels) >= 5 { // as in a daily log
		return false
	}
	if c.kind == textCell && c.hasWords && t.changes >= rounds && quantity.Mentions(c.name, "channel", "chan", "sensor") { // several rows at a time
		return true
	}
	// A status changes now and then, or at random on half the rows.
	return 10*t.changes > 9*t.rows && (c.kind == textCell && c.hasWords && !c.isWordyFlag() ||
		c.kind == numberCell && !c.trend.HasFractions && quantity.Mentions(c.name, "channel", "chan", "ch", "sensor", "id"))
}

// caveat says why the values beside the labels are no single series, and what to do.
func (t turns) caveat(column int) string {
	cause := fmt.Sprintf("its rows belong in turn to %.200s, by column %d", strings.Join(t.labels, ", "), column+1)
	if t.irregular {
		return cause + "; save each in a file of its own, or take them as one series with --slice :"
	}
	return fmt.Sprintf("%s; pick one with --slice 0::%d, --slice 1::%[2]d and so on", cause, len(t.labels))
}

// firstWord is the number that stands for the first label of a column. Those below it are false and true.
const firstWord = 2

// isWordyFlag reports a column that is named as a flag, and holds a few words such as GOOD and BAD.
func (c *column) isWordyFlag() bool {
	return c.kind == textCell && c.hasWords && c.varies && !c.turns.many && quantity.MayBeFlag(c.name)
}

// meanings returns the attributes by which the CF conventions give the word for each number.
func (c *column) meanings() h5io.Attrs {
	var values []float64
	var words []string
	for i, label := range c.turns.labels {
		if label != "" && math.IsNaN(truthOf(label)) {
			values, words = append(values, float64(firstWord+i)), append(words, strings.Join(strings.Fields(label), "_"))
		}
	}
	return h5io.Attrs{{Name: "flag_values", Value: values}, {Name: "flag_meanings", Value: strings.Join(words, " ")}}
}

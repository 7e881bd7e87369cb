package track

import "math"

// A strong tone's peaks are its path, except near the places where they break. In
// a long record only the windows with a break are searched and fitted again.

// fewestWindows is the length of record from which that is worth its while, and
// draftWindow the most blocks in a window then.
const fewestWindows, draftWindow = 8, 256

// A draft is a tone that was fitted at its peaks, and what of it a path has kept.
type draft struct {
	*tone
	// breaks counts, up to each block, those that are not valid or that follow a jump.
	breaks []int32
	kept   []bool
}

func (f *follower) newDraft(t *tone) *draft {
	d := &draft{t, make([]int32, f.count+1), make([]bool, f.count)}
	isJump := f.jumpTest(t, 0)
	for k := range f.count {
		d.breaks[k+1] = d.breaks[k] + int32(oneIf(t.states[k] != valid || isJump(k)))
	}
	return d
}

// keep makes the draft's cells the path through a window, and reports whether it
// could: if the window is unbroken and the path so far has led to it.
func (f *follower) keep(d *draft, path []int32, window span) bool {
	const astray = 2 // bins
	if d == nil {
		return false
	}
	keeps := d.breaks[window.end] == d.breaks[max(0, window.first-1)]
	if before := window.first - 1; keeps && before >= 0 {
		keeps = math.Abs(f.wrap(f.frequency(path[before])-d.fits[before].Frequency)) <= astray
	}
	for k := window.first; k < window.end; k++ {
		if d.kept[k] = keeps; keeps {
			cell := int(math.Round((d.fits[k].Frequency - float64(f.blocks.FirstBin)) * cellsPerBin))
			path[k] = int32((cell%f.cells() + f.cells()) % f.cells())
		}
	}
	return keeps
}

// lend copies the draft's fits in some blocks to a tone, if the path has kept them all.
func (d *draft) lend(t *tone, blocks span) bool {
	if d == nil {
		return false
	}
	for k := blocks.first; k < blocks.end; k++ {
		if !d.kept[k] {
			return false
		}
	}
	for k := blocks.first; k < blocks.end; k++ {
		t.put(k, d.fits[k])
	}
	return true
}

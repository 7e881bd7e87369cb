package source

import (
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// What has under this share of the energy of a source cannot be told from an error in its core.
	underneath = 0.3
	// The corners of a course leave up to this share of its energy anywhere.
	precision = 1e-9
)

// accountsFor reports whether a path may be only what is left of the source: it has less energy than the
// source has there, in all but a tone's core, which is taken out exactly; or it runs underneath that core.
func (src *Source) accountsFor(p *follow.Path, s *residual.Spectrum) bool {
	if src.Hops && p.Energy*s.MeanSquare/p.Lasts() < lopsided*src.Energy/src.Lasts() {
		return true // it may be anywhere
	}
	width := propose.HannNoise / p.Duration
	distance := p.Distance(func(at follow.Point) float64 { return src.Nearest(at.Time, at.Bin) }, s.Circle(), 0.5)
	if len(p.Points) < meanFrames { // they do not say when it is there, and the source may have dwelt there
		const dwelt = 8 // it need do so in one frame of so many
		distances := make([]float64, len(src.Bins))
		for k, bin := range src.Bins {
			distances[k] = max(0, bin-p.High, p.Low-bin)
		}
		distance = min(distance, rank.Nth(distances, len(distances)/dwelt))
	}
	if src.Kind != Hump && distance < 2*max(1/p.Duration, 0.5/src.Hop) && p.Energy*s.MeanSquare < underneath*src.Energy {
		return true
	}
	if src.Kind == Tone && p.Duration < src.Hop && distance*p.Duration < reachBins && p.Energy*s.MeanSquare < lopsided*src.Energy && src.isAmid(p) {
		return true
	}
	beyond := func(bins float64) float64 { return src.beyond[int(max(0, min(bins, float64(len(src.beyond)-1))))] }
	own := beyond(distance-width) - beyond(distance+width+1)
	if core := 0.5 / src.Hop; src.Kind != Tone && (src.Kind != Hump || !p.IsCalm()) && distance-width < core {
		own += 2 * src.Energy * min(1, max(width/core, 0.25))
	}
	if len(src.Bins) > 1 {
		own += precision * src.Energy
	}
	return p.Energy*s.MeanSquare < own
}

// isAmid reports whether a path changes sides of the course as often as its sidebands would, and a neighbour would not.
func (src *Source) isAmid(p *follow.Path) bool {
	const often = 0.04
	var crossings, last float64
	for _, at := range p.Points {
		_, bin, _ := src.At(at.Time)
		if side := at.Bin - bin; side*last <= 0 {
			crossings, last = crossings+1, side
		}
	}
	return crossings > max(meanFrames, often*float64(len(p.Points)))
}

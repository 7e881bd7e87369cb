package faint

// perBin is the number of cells to a bin. A cubic through them then errs by under 0.01 in the evidence of a block.
const perBin = 8

// What is read.
const (
	// mostBlocks bounds the time that a verdict takes, to a second or two.
	mostBlocks = 4096
	// A row holds the bins within margin of where the guide is within nearBlocks, but none beyond farthest.
	margin, nearBlocks, farthest = 12, 64, 256
	// Beyond toneBins of a tone, under 1.3% of its power leaks into a bin.
	toneBins = 2
	// The floor is fitted over floorBins to each side, and its level a mean over levelBlocks.
	floorBins, levelBlocks = 12, 16
	// A block whose noise is burst times that of its neighbours is divided by its own.
	burst = 2.5
	// fewestBins leave some noise to measure beside the tone.
	fewestBins = 8
	// fewestBlocks is what the tests of carriers ask too.
	fewestBlocks = 13
)

// The sums.
const (
	// Blocks are halved while the step is over unsmeared bins, and the shorter keep nearlyAll the evidence: they resolve more.
	unsmeared, nearlyAll = 0.5, 0.9
	// A state this much less likely than the best is dropped.
	negligible = 1e-6
	// The rms steps that are tried, in bins. A tone that takes the largest is in no one bin for a block.
	usualStep, largestStep = 0.5, 4
	// A ladder is climbed until the evidence is this far under its peak, which is beyond any usual interval.
	farBelow = 6
	// leastSNR is that of a channel with no tone.
	leastSNR = 0.01
	// A hump is fitted within humpBins of its top. Each cell that it matches costs what noise would gain,
	// and one over a bin from the rest the log of the number of places too.
	humpBins, matchCost, binCost = 32, 0.5, 3.5
	// jumpsExpected is the prior number of jumps in a record.
	jumpsExpected = 2
	// A smooth curve has up to moreDegrees beyond those of the trend.
	moreDegrees = 4
)

// The tests. The sections "A weak …" of `make calibrate` measure what they give.
const (
	// A tone must have this much more evidence than a hump, which 2% of humps up to 2 bins wide give it.
	clearOfHump = 7
	// A pull is fitted only if one of a 16th of the record gains this much. Less leaves its p-value above 0.3.
	pullsInRecord, someGain = 16, 1.5
	// The rivals of a walk share the error rate. The two reversions often reject together, and
	// the bound by which odds become a p-value is loose, so the shares add up to more than 1.
	aboutMeanShare, aboutTrendShare, oddsShare = 0.6, 0.3, 0.5
)

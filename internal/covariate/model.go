package covariate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/internal/spell"
)

// ReadModel returns the phase model that a text names, for the channel that a series is. The series'
// dataset begins at shift seconds on the channel's clock.
func ReadModel(ctx context.Context, text string, own *h5io.Recording, s Series, channel joint.Channel, shift float64, open Opener) (_ *joint.Model, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("--phase-model %s: %w", text, err)
		}
	}()
	s.isModelled = true
	c, err := read(ctx, text, own, s, open)
	if err != nil {
		return nil, err
	}
	scale, isFrequency := readings.ModulationUnit(c.Units)
	switch {
	case c.Units == "":
		return nil, errors.New("has no units; give it the attribute units, as cycles, rad or Hz, or end its name in _cycles, _rad or _Hz")
	case scale == 0:
		return nil, fmt.Errorf("is in %.40q; give it in cycles, rad or Hz (a delay in seconds times the frequency is in cycles)", c.Units)
	case isFrequency && channel.Rate == 0:
		return nil, fmt.Errorf("is in %s, and the samples have no rate; give --rate", c.Units)
	}
	for k := range c.Time {
		c.Time[k], c.Value[k] = c.Time[k]+shift, c.Value[k]*scale
	}
	build, units, last := joint.PhaseModel, spell.Units{Timed: channel.Rate > 0}, len(c.Time)-1
	if isFrequency {
		build = joint.FrequencyModel
	}
	model, err := build(c.Time, c.Value)
	if err != nil {
		return nil, err
	}
	if c.Time[0]-joint.Overhang*(c.Time[1]-c.Time[0]) > channel.Start || c.Time[last]+joint.Overhang*(c.Time[last]-c.Time[last-1]) < channel.End() {
		return nil, fmt.Errorf("has values from %s to %s, and the samples last from %s to %s; check both clocks, or pick a stretch with --start and --end",
			units.Duration(c.Time[0]), units.Duration(c.Time[last]), units.Duration(channel.Start), units.Duration(channel.End()))
	}
	if low, high := model.Range(); !(math.Max(-low, high) <= cmp.Or(channel.Rate, 1)) {
		return nil, fmt.Errorf("moves the frequency by %s to %s, which is more than the band of the samples; give only the modulation, without the tone's own frequency",
			units.Change(low), units.Change(high))
	}
	return model, nil
}

// stamped returns the times of a reader's values by their stamps, where the reader has moved them onto a grid.
func stamped(reader *h5io.Reader, onGrid func(k int) float64) (func(k int) float64, error) {
	stamps, err := reader.Stamps()
	if stamps == nil || err != nil {
		return onGrid, err
	}
	return func(k int) float64 { return onGrid(0) + stamps[k] }, nil
}

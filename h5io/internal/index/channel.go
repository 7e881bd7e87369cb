package index

import (
	"fmt"
	"strconv"
	"strings"
)

// Channel is one channel, or two that hold the parts of a complex series.
type Channel struct {
	Real, Imag int64
	Paired     bool
}

// String returns the channel as ParseChannels reads it.
func (c Channel) String() string {
	if c.Paired {
		return fmt.Sprintf("%d+%d", c.Real, c.Imag)
	}
	return strconv.FormatInt(c.Real, 10)
}

// Channels is a choice of channels. The zero value is no choice.
type Channels struct {
	all    bool
	listed []Channel
}

// ParseChannels reads "all", or a list such as "3", "0,2" or "0+1".
func ParseChannels(text string) (Channels, error) {
	text = strings.TrimSpace(text)
	if text == "" || strings.EqualFold(text, "all") {
		return Channels{all: text != ""}, nil
	}
	var c Channels
	for part := range strings.SplitSeq(text, ",") {
		first, second, paired := strings.Cut(part, "+")
		re, err := strconv.ParseUint(strings.TrimSpace(first), 10, 62)
		var im uint64
		if paired && err == nil {
			im, err = strconv.ParseUint(strings.TrimSpace(second), 10, 62)
		}
		if err != nil || paired && re == im {
			return Channels{}, fmt.Errorf("%q is not a channel; give a number from 0, all, or 0+1 for I and Q", part)
		}
		c.listed = append(c.listed, Channel{Real: int64(re), Imag: int64(im), Paired: paired})
	}
	return c, nil
}

// Given reports whether there is a choice.
func (c Channels) Given() bool { return c.all || len(c.listed) > 0 }

// Among returns the chosen channels of count.
func (c Channels) Among(count int64) ([]Channel, error) {
	const maxChannels = 1 << 17
	if c.all {
		if count > maxChannels {
			return nil, fmt.Errorf("%d channels are more than the %d that one run takes; narrow them with --slice", count, maxChannels)
		}
		every := make([]Channel, count)
		for i := range every {
			every[i].Real = int64(i)
		}
		return every, nil
	}
	for _, channel := range c.listed {
		if max(channel.Real, channel.Imag) >= count {
			return nil, fmt.Errorf("there is no channel %s; the channels are 0 to %d", channel, count-1)
		}
	}
	return c.listed, nil
}

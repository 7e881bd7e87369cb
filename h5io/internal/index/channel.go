package index

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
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
	all bool
	// text is the whole choice, which may be one name with a comma or a + in it.
	text string
	// listed holds one number or name for each channel, or two for a pair.
	listed [][]string
}

// ParseChannels reads "all", or a list such as "3", "0,2", "north" or "0+1".
func ParseChannels(text string) (Channels, error) {
	text = strings.TrimSpace(text)
	if text == "" || strings.EqualFold(text, "all") {
		return Channels{all: text != ""}, nil
	}
	c := Channels{text: text}
	for part := range strings.SplitSeq(text, ",") {
		words := strings.SplitN(part, "+", 2)
		for i, word := range words {
			words[i] = strings.TrimSpace(word)
			if _, ok := number(words[i]); !isName(text) && (!ok || i > 0 && words[0] == words[1]) {
				return Channels{}, fmt.Errorf("%q is not a channel; give a number from 0, a name, all, or 0+1 for I and Q", part)
			}
		}
		c.listed = append(c.listed, words)
	}
	return c, nil
}

func number(word string) (int64, bool) {
	n, err := strconv.ParseUint(word, 10, 62)
	return int64(n), err == nil
}

func isName(word string) bool { return strings.ContainsFunc(word, unicode.IsLetter) }

// FirstName returns the first channel if it is given by its name, or "".
func (c Channels) FirstName() string {
	if len(c.listed) == 0 || !isName(c.listed[0][0]) {
		return ""
	}
	return c.listed[0][0]
}

// All reports whether the choice is "all".
func (c Channels) All() bool { return c.all }

// Given reports whether there is a choice.
func (c Channels) Given() bool { return c.all || len(c.listed) > 0 }

// Among returns the chosen channels of count. Named returns the one with a name.
func (c Channels) Among(count int64, named func(string) (int64, error)) ([]Channel, error) {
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
	if at, err := named(c.text); isName(c.text) && err == nil {
		return []Channel{{Real: at}}, nil
	}
	chosen := make([]Channel, len(c.listed))
	for i, words := range c.listed {
		var parts [2]int64
		for j, word := range words {
			at, isNumber := number(word)
			var err error
			if !isNumber {
				at, err = named(word)
			}
			if parts[j] = at; err != nil {
				return nil, err
			}
		}
		chosen[i] = Channel{Real: parts[0], Imag: parts[1], Paired: len(words) == 2}
		if max(parts[0], parts[1]) >= count || len(words) == 2 && parts[0] == parts[1] {
			return nil, fmt.Errorf("there is no channel %s; the channels are 0 to %d", chosen[i], count-1)
		}
	}
	return chosen, nil
}

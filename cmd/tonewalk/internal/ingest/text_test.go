package ingest

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/text"
)

// parsed describes what is made of a text: its arrays, its statements and its notes, or the error.
func parsed(t *testing.T, text string, options Options) string {
	s := inMemory(t, []byte(text))
	s.options = options
	err := s.recognise()
	if err == nil && len(s.Arrays) > 0 {
		err = s.overrideArrays()
	}
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, a := range s.Arrays {
		values, _ := a.Read(0, a.Rows())
		parts = append(parts, fmt.Sprintf("%s(%s)%v", a.Path, a.Attrs.Text("units"), values))
	}
	for _, l := range s.Labels {
		parts = append(parts, fmt.Sprintf("%s=%v", l.Name, l.Value))
	}
	return strings.Join(append(parts, s.Notes...), "; ")
}

const plainTable = "time (s),volts (µV)\n0.5,1.25\n1,-0.5\n1.5,1500.125\n2,3e-05\n"

func TestTextGivesTheSameSamplesHoweverItIsSaved(t *testing.T) {
	const want = "/time(s)[0.5 1 1.5 2]; /volts(µV)[1.25 -0.5 1500.125 3e-05]"
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plainTable) }
	encoded := func(e encoding.Encoding) string {
		text, _ := e.NewEncoder().String(plainTable)
		return text
	}
	for _, text := range []string{
		plainTable, strings.TrimSpace(plainTable), "\ufeff" + plainTable, plainTable + "\x00\x00\x00", "#" + plainTable,
		replaced(",", ";"), replaced(",", "\t"), replaced(",", " | "), replaced(",", "   "), replaced(",", ", "), replaced("\n", ",\n"),
		replaced(",", ";", ".", ","), replaced(",", "\t", ".", ","), replaced(",", " ", ".", ","),
		replaced(",", ";", "1500.", "1.500,", ".", ","), replaced("1500.125", `"1,500.125"`), replaced("-0", "\u22120", "e-0", "D-0"),
		`"` + strings.TrimSuffix(replaced(",", `","`, "\n", "\"\n\"", ".", ","), `"`),
		replaced("\n", "\r\n"), replaced("\n", "\r"), replaced("\n", "\r\r\n"), replaced("\n", "\n\n"), replaced("\n", "\n,\n"),
		replaced("\n1,", "\n# a remark\n1,"), replaced("-0.5", "-0.5 # a remark"),
		"sep=;\n" + replaced(",", ";"), "Run 7, of 2024\nOperator,3\n\n" + plainTable, replaced("time (s),volts (µV)", "time,volts\n(s),(µV)"),
		replaced("(", "（", ")", "）"), replaced("V)\n", "V)\n-,-\n"), encoded(charmap.Windows1252), encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)), encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	} {
		if got := parsed(t, text, Options{}); got != want {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestTextIsReadOrRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string // the start of the outcome
	}{
		{text: "# 53230A counter, 1.0s gate\n10000000.12\n10000000.13\n", want: "/samples()[1.000000012e+07 1.000000013e+07]"},
		{text: "10000000,126856699585\n10000000,127979800105\n", want: "/samples()[1.00000001268567e+07 "},
		{text: "10 000 000,5\n10 000 000,25\n", want: "/samples()[1.00000005e+07 1.000000025e+07]"},
		{text: "1,5\n0,05\n0,25\n0,01\n", want: "/samples()[1.5 0.05 0.25 0.01]"},
		{text: "f_Hz\n50,1\n49,9\n50,2\n", want: "/f_Hz(Hz)[50.1 49.9 50.2]"},
		{text: "a,b\n50,1\n49,9\n50,2\n", want: "/a()[50 49 50]; /b()[1 9 2]"},
		{text: "50,1\n49,9\n50,2\n49,8\n", want: `line 3: "50,2" may be one number or 2`},
		{text: "50,1\n49,9\n", options: Options{Decimal: "comma"}, want: "/samples()[50.1 49.9]"},
		{text: "50,1\n49,9\n", options: Options{Separator: "comma", IQ: true}, want: "/iq()[(50+1i) (49+9i)]"},
		{text: "a\tb\n5,001\t1\n4,999\t0\n", want: `line 3: the comma in "4,999" may mark decimals or thousands`},
		{text: "a;b\n5,001;1\n4,999;0\n", want: "/a()[5.001 4.999]; /b()[1 0]"},
		{text: "I,Q\n1,2\n-1,3\n", want: "/iq()[(1+2i) (-1+3i)]"},
		{text: "50.1 Hz\n49.9 Hz\n", want: "/samples(Hz)[50.1 49.9]"},
		{text: "999 mV\n1.1 V\n1.2 V\n", want: "line 2 has the unit V in column 1, where other rows have mV"},
		{text: "f,unit\n999.5,Hz\n1.1,kHz\n1.2,kHz\n", want: "the unit in column 2 changes"},
		{text: "t,x\n0,1.5\nabout 1,0.5\n2,1.5\n3,0.5\n4,1.5\n", want: `line 3 has "about 1" in column 1`},
		{text: "t,x\nabout 0,1.5\n1,0.5\n2,1.5\n3,0.5\n4,1.5\n", want: `line 2 has "about 0" in column 1`},
		{text: "x\nabout 1.5\n0.5\n1.5\n0.5\n", want: `line 2 has "about 1.5" in column 1`},
		{text: "time,x\n0.1,\n0.2,\n", want: "has times, and no column of samples"},
		{text: "time (ns)\n5.2\n5.1\n", want: "/samples(ns)[5.2 5.1]"},
		{text: "t,x\n0,a\n1,b\n", want: "has times, and no column of samples"},
		{text: "05-Mar-2024 00:00:01,1\n05-Mar-2024 00:00:02,0\n", want: "/time(seconds since 2024-03-05)[1 2]; /samples()[1 0]"},
		{text: ",x\n0,0.5\n1,0.1\n2,0.3\n", want: "/x()[0.5 0.1 0.3]; /spare/column1()[0 1 2]; column 1 only numbers the rows"},
		{text: ",0\n0,0.5\n1,0.1\n2,0.3\n", want: "/samples()[0.5 0.1 0.3]"},
		{text: "0.1 5\n0.2 3\n0.3 4\n", want: "/time()[0.1 0.2 0.3]; /samples()[5 3 4]; column 1 rises"},
		{text: "MJD phase\n60000.1 1e-9\n60000.2 2e-9\n", want: "/time(days since 1858-11-17)[60000.1 60000.2]; /phase()[1e-09 2e-09]"},
		{text: "Sample Interval,0.001\n# fc: 7 MHz\nx\n1\n0\n", want: "/x()[1 0]; Sample Interval=0.001; fc=7 MHz"},
		{text: "Bench run 7\n# gain=2 sample_rate=1000 range=5\n1\n0\n", want: "/samples()[1 0]; sample_rate=1000"},
		{text: "% Acquisition rate: 1,5 kHz, precision mode\n1\n0\n", want: "/samples()[1 0]; Acquisition rate=1,5 kHz"},
		{text: "X,CH1,Start,Increment,\nSequence,Volt,-6e-03,1e-03\n0,1.5,\n1,0.5,\n", want: "/CH1(Volt)[1.5 0.5]; /spare/column1()[0 1]; sample_interval=0.001"},
		{text: "# fs = 8\nt,x\n0,1.5\n1,0.5\n", options: Options{Rate: 9}, want: "/x()[1.5 0.5]; fs is left out, since --rate takes its place; /time is left out"},
		{text: "t,x\n0,1.5\n1,0.5\n", options: Options{Rate: 9}, want: "/x()[1.5 0.5]; /time is left out, since --rate takes its place; the samples are then taken as even"},

		{text: "at,x\n2024-02-29T23:59:59.5Z,1\n2024-03-01T01:00:00.5+01:00,0\n", want: "/time(seconds since 2024-02-29)[86399.5 86400.5]; /x()[1 0]"},
		{text: "date time x\n31.12.2023 23:59:59 1\n01.01.2024 00:00:00 0\n", want: "/time(seconds since 2023-12-31)[86399 86400]; /x()[1 0]"},
		{text: "1/2/2024 11:59:59 PM,1\n1/3/2024 12:00:00 AM,0\n", want: "/time(seconds since 2024-01-02)[86399 86400]; /samples()[1 0]; the dates are read with the month first"},
		{text: "1/2/2024 10:00:00,1\n1/2/2024 10:00:01,0\n", want: "/time(s)[36000 36001]; /samples()[1 0]; the date may have the day or the month first"},
		{text: "23:59:59;1\n00:00:00;0\n", want: "/time(s)[86399 86400]; /samples()[1 0]"},
		{text: "24-03-01 23:59:59,1\n24-03-02 00:00:00,0\n", want: "/time(seconds since 2024-03-01)[86399 86400]; /samples()[1 0]; the dates are read with the year first"},
		{text: "05-Mar-24 10:00:00,1\n05-Mar-24 10:00:01,0\n", want: "/time(seconds since 2024-03-05)[36000 36001]"},
		{text: "Fri Mar  1 23:59:59 2024,1.5\nSat Mar  2 00:00:00 2024,0.5\n", want: "/time(seconds since 2024-03-01)[86399 86400]; /samples()[1.5 0.5]"},
		{text: "20240301T235959,1\n20240302T000000,0\n", want: "/time(seconds since 2024-03-01)[86399 86400]"},
		{text: "3/13/2024 11:59:59 AM 1\n3/13/2024 12:00:00 PM 0\n", want: "/time(seconds since 2024-03-13)[43199 43200]; /samples()[1 0]"},
		{text: "0 days 23:59:59.5,1\n1 days 00:00:00,0\n", want: "/time(s)[86399.5 86400]; /samples()[1 0]"},
		{text: "99:59:00,1\n100:00:00,0\n", want: "/time(s)[359940 360000]"},
		{text: "00:00:01:250,1\n00:00:01:500,0\n", want: "/time(s)[1.25 1.5]"},
		{text: "10:58,1\n10:59,0\n", want: "/time(s)[39480 39540]; /samples()[1 0]; the times have two parts, which are taken for hours"},
		{text: "59:59,1\n00:00,0\n", want: "/time(s)[3599 3600]; /samples()[1 0]; the times have two parts, which are taken for minutes"},
		{text: "01:00.5,1\n01:01.0,0\n", want: "/time(s)[60.5 61]"},

		{text: ",t,x\n0,0.5,1.5\n2,1,0.5\n3,1.25,1\n", want: "/time()[0.5 1 1.25]; /x()[1.5 0.5 1]; /spare/column1()[0 2 3]; column 1 only numbers the rows"},
		{text: "# UTC(A) UTC(B)\n58000.5 2\n58001.5 1\n58002.5 3\n", want: "/time()[58000.5 58001.5 58002.5]; /UTC(B)[2 1 3]"},
		{text: "sample,x\n100,1.5\n101,0.5\n103,1\n", want: "/time(samples)[100 101 103]"},
		{text: "ms,x\n0,1.5\n1,0.5\n2,1\n", want: "/time(ms)[0 1 2]; /x()[1.5 0.5 1]"},
		{text: "time,acc\nms,m/s^2\n0,1.5\n1,0.5\n", want: "/time(ms)[0 1]; /acc(m/s^2)[1.5 0.5]"},
		{text: "TIMESTAMP,f\nTS,Hz\n,Avg\n2024-03-01 00:00:01,50.5\n2024-03-01 00:00:02,49.5\n", want: "/time(seconds since 2024-03-01)[1 2]; /f(Hz)[50.5 49.5]"},
		{text: "Source,CH1,,0.5,1.5\nPoints,4,,1,0.5\n,,,1.5,1\n,,,2,2\n", want: "/time()[0.5 1 1.5 2]; /samples()[1.5 0.5 1 2]"},
		{text: strings.Repeat("1,2,", 33) + "\n", want: "/samples()[1 2 1 2 "},
		{text: "# dt = 1/1000 s\n1\n0\n", want: "/samples()[1 0]; dt=1/1000 s"},
		{text: "# dt = .5\n1\n0\n", want: "/samples()[1 0]; dt=0.5"},
		{text: "# Sample rate: 1 (kHz)\n1\n0\n", want: "/samples()[1 0]; Sample rate=1 kHz"},
		{text: "# dt=1 unit=ms\n1\n0\n", want: "/samples()[1 0]; dt=1 ms"},
		{text: "# Sample interval: 00:01:00\n1\n0\n", want: "/samples()[1 0]; Sample interval=60 s"},
		{text: "# fs = 1*10^3\n1\n0\n", want: "/samples()[1 0]; fs is not used"},
		{text: "# Time unit: ms\n1\n0\n", want: "/samples()[1 0]; time_unit=ms"},

		{text: "x\nNaN\n1.5\n\"\"\n#N/A\n0.5\n", want: "/x()[NaN 1.5 NaN NaN 0.5]; /x lacks 3 of its 5 values"},
		{text: "t,x\n0,1.5\n1,\n2,0.5\n", want: "/time()[0 1 2]; /x()[1.5 NaN 0.5]; /x lacks 1"},
		{text: "1.5\n\n0.5\n", want: "/samples()[1.5 0.5]; empty lines between rows"},
		{text: "x\n1.5\n0.5\nx\n2.5\n3.5\n", want: "/x()[1.5 0.5 2.5 3.5]; the header is repeated"},
		{text: "t,x\n0,1.5\n1,0.5\n2,1.5\n3,0.5\nTotal,4\n", want: "/time()[0 1 2 3]; /x()[1.5 0.5 1.5 0.5]; the last 1 lines are not rows"},
		{text: "50.01\n49.99\n50.02\n4", want: "/samples()[50.01 49.99 50.02]; line 4, the last, seems to be cut short"},
		{text: "1.5\n0.5\n2.5\nOVERLOAD\n1.5\n2.5\n0.5\n", want: `line 4 has "OVERLOAD" in column 1, which is not a number`},
		{text: "t,x\n0,1.5\n1,O.5\n2,0.5\n3,0.5\n4,1.5\n5,0.5\n", want: `line 3 has "O.5" in column 2`},
		{text: "1.5,2\n1.5,2,3\n0.5,2\n1.5,2\n0.5,2\n1.5,2\n", want: "line 2 has more than the 2 columns"},
		{text: "t,v\n2024-03-01 10:00:00,\n2024-03-01 10:00:01,\n", want: "has times, and no column of samples, or an empty one: line 3"},
		{text: "t,v\n0.000,\n1.001,\n1.002,\n", want: `has times, and no column of samples: "v" is empty`},
		{text: "x\n0.5\nInfinity\n-∞\n1.5\n", want: "/x()[0.5 +Inf -Inf 1.5]"},
		{text: "t,tag,x\n0,a,1.5\n1,run # 2,0.5\n2,# 3,2.5\n3,a,1 # was 2, or 3\n", want: "/time()[0 1 2 3]; /x()[1.5 0.5 2.5 1]"},
		{text: "x,locked\n1.5,True\n0.5,False\n", want: "/x()[1.5 0.5]; /spare/column2()[1 0]"},
		{text: "\"t_ms\" \"x\"\n\"1\" 0.5 3\n\"2\" 1.5 2\n", want: "/time(ms)[0.5 1.5]; /x()[3 2]"},
		{text: "0,1\n" + rows(9, "%d.5,50.%d\n"), want: "/time()[0.5 1.5 "},
		{text: "0,1\n" + rows(9, "0.%d0,0.%d5\n"), want: "/time()[0 0.1 0.2 "},
		{text: "0,1\n0.5,0.5\n1,-0.5\n1.5,-1\n2,-0.5\n2.5,0.5\n3,1\n3.5,0.5\n", want: "/time()[0 0.5 1 "},
		{text: ",x\n-1 days +23:59:59.5,1\n0 days 00:00:00,0\n", want: "/time(s)[-0.5 0]; /x()[1 0]"},
		{text: rows(30, "at %d,0.%d\n") + rows(600, "%d,0.%d\n"), want: `line 30 has "at 29" in column 1, which is not a number, and so have`},
		{text: "10.000,000,000,5 MHz\n9.999,999,999,5 MHz\n", want: "/samples(MHz)[10.0000000005 9.9999999995]"},
		{text: "10.123,456,789 MHz\n10.123,456,788 MHz\n", want: "/samples(MHz)[10.123456789 10.123456788]"},
		{text: "0.001,512,513\n0.002,511,510\n", want: "/time()[0.001 0.002]; /column2()[512 511]; /column3()[513 510]"},
		{text: rows(12, "500000000000000.%02[1]d\n"), want: "/samples()[-0.0625 -0.0525 -0.0425 "},
		{text: strings.Repeat("1.5,2.5,", 3000) + "3.5\r\n", want: "/samples()[1.5 2.5 1.5 "},
		{text: "# name: t\n# type: matrix\n1\n2\n\n# name: x\n# type: matrix\n3\n1\n", want: "holds several of Octave's variables, the second at line 6"},
		{text: "Values are in dB.\n-3.5\n-9.5\n", want: "/samples()[-3.5 -9.5]; line 1 speaks of decibels"},
		{text: "x,t0 =-4e+00, tInc = 1e-03,\n1.5,,\n0.5,,\n", want: "/samples()[1.5 0.5]; tInc=0.001"},
		{text: strings.Repeat("Samples\t4\nDelta_X\t0.5\nX\tv\n"+rows(4, "\t%d.%d\n"), 2), want: "/v()[0 1.1 2.2 3.3 0 1.1 2.2 3.3]; sample_interval=0.5; the header is repeated"},
		{text: strings.Repeat("Unit\tg\tg\nX0\t0\t0\nDelta_X\t0,5\t0,5\nX\ta\tb\n"+rows(4, "\t1,%d\t-2,%d\n"), 4), want: "/a()[1 1.1 1.2 1.3 1 1.1 "},
		{text: "Delta_X\t0.5\nX\tv\n" + rows(9, "\t%d.%d\n") + "Delta_X\t0.2\nX\tv\n" + rows(9, "\t%d.%d\n"), want: "line 12 changes sample_interval to 0.2"},
		{text: strings.Repeat("=========\n  Freq ppm  Skew ppm\n=========\n    -1.500     0.250\n    -1.250     0.500\n    -1.000     0.500\n", 2), want: "/Freq ppm(ppm)[-1.5 -1.25 -1 -1.5 -1.25 -1]; /Skew ppm(ppm)"},
		{text: "60000 86384 1.5\n" + rows(20, "60001 %d 0.%d\n"), want: "/time(seconds since 2023-02-25)[86384 86400 86401 "},
		{text: "20240229 235959.5 1.5\n" + rows(20, "20240301 0000%02d.0 0.%d\n"), want: "/time(seconds since 2024-02-29)[86399.5 86400 86401 "},
		{text: "2016-12-31T23:59:59Z,1\n2016-12-31T23:59:60Z,0\n2017-01-01T00:00:00Z,1\n", want: "/time(seconds since 2016-12-31)[86399 86400 86401]"},
		{text: "2016-03-31T10:59:59Z,1\n2016-03-31T10:59:60Z,0\n2016-03-31T11:00:01Z,1\n", want: "/time(seconds since 2016-03-31)[39599 39600 39601]"},
		{text: "2023-11-05 01:59:59 EDT 1\n2023-11-05 01:00:00 EST 0\n", want: "/time(seconds since 2023-11-05)[21599 21600]; /samples()[1 0]; the zone EDT is taken as UTC-4"},
		{text: "2023-10-29 02:59:40;1\n2023-10-29 02:59:50;0\n2023-10-29 02:00:00;1\n", want: "/time(seconds since 2023-10-29)[10780 10790 10800]; /samples()[1 0 1]; the stamps jump by an hour"},
		{text: "2024-03-31 01:59:40,1\n2024-03-31 01:59:50,0\n2024-03-31 03:00:00,1\n", want: "/time(seconds since 2024-03-31)[7180 7190 7200]"},
		{text: "2024-03-28 01:59:40,1\n2024-03-28 01:59:50,0\n2024-03-28 03:00:00,1\n", want: "/time(seconds since 2024-03-28)[7180 7190 10800]"},
		{text: "Time (UTC),v\n2024-03-31 01:59:40,1\n2024-03-31 01:59:50,0\n2024-03-31 03:00:00,1\n", want: "/time(seconds since 2024-03-31)[7180 7190 10800]"},
		{text: "2023-11-05T01:59:59-04:00[America/New_York],1\n2023-11-05T01:00:00-05:00[America/New_York],0\n", want: "/time(seconds since 2023-11-05)[21599 21600]"},
		{text: "2023-10-29 02:59:40 Europe/Rome,1\n2023-10-29 02:59:50 Europe/Rome,0\n2023-10-29 02:00:00 Europe/Rome,1\n", want: "/time(seconds since 2023-10-29)[10780 10790 10800]"},
		{text: "# dt = 1 s\n1.5\n0.5\n1.25\n# dt = 10 s\n0.5\n1.5\n", want: "line 5 changes dt to 10 s"},
		{text: "# dt = 1 s\n1.5\n0.5\n1.25\n# dt = 1.001 s\n", want: "/samples()[1.5 0.5 1.25]"},
		{text: "t,ch1\n" + rows(9, "%d,0.%d\n") + "t,ch2\n" + rows(9, "1%d,0.%d\n"), want: "line 11 has \"t\" in column 1"},
		{text: "serial millis v\n" + rows(20, "50000 %d0 0.%d\n"), want: "/time(ms)[0 10 20 "},
		{text: "only words\n", want: "is text without rows of numbers"},
		{text: strings.Repeat("1,", 1<<20) + "\n" + plainTable, want: "line 1 is longer than 1 MiB"},
	} {
		if got := parsed(t, c.text, c.options); !strings.HasPrefix(got, c.want) {
			t.Errorf("%.80q gives %s\nwant %s", c.text, got, c.want)
		}
	}
}

// rows repeats a format, with the row's number for each of its two verbs.
func rows(count int, format string) (text string) {
	for i := range count {
		text += fmt.Sprintf(format, i, i)
	}
	return text
}

func FuzzText(f *testing.F) {
	for _, text := range []string{
		"0,1\n" + rows(9, "%d.0,0.%d\n"), rows(20, "60001 %d 500000000000000.%02d a\n"), "Delta_X\t1\n  f Hz  g Hz\n   1.5   2.5\n   1.0     ∞\nDelta_X\t1\n",
		plainTable, "# fs = 8 kHz\nI;Q\n(V);(V)\n\"1,5\";2\r\n-1.000,5;NaN\nEnd", "date time x\n1/2/2024 11:59:59.5PM 1 Hz\n2024-01-03 00:00Z 2 Hz\n", "\xff\xfe1\x00\n\x002\x00",
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		checkArrays(t, content, func(s *source.Source) error { return text.Read(s, text.Marks{}) })
	})
}

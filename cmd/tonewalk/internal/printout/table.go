package printout

import (
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// The first lines of the table and of its CSV form.
const (
	TableHeader = "FILE\tRUN\tVERDICT\tFREQUENCY\tSNR\tBLOCKS\tDURATION\tDIFFUSION\tJUMPS\n"
	CSVHeader   = "file,source,dataset,part,group,method,sample_rate,block_length,blocks,hypothesis,label,reason," +
		"frequency,frequency_units,alpha,p_tone,p_wander,p_walk,z0,v1,step,drift,snr,dropped_blocks," +
		"established,kind,wander_rms,diffusion,diffusion_low,diffusion_high,spectral_index,spectral_index_low,spectral_index_high,stale,start,duration,jumps\n"
)

// TableRow returns a run as cells between tabs, to be aligned by the caller.
func TableRow(run *pipeline.Run) string { return tableRow(run.File, run) }

func tableRow(file string, run *pipeline.Run) string {
	frequency, snr := "-", "-"
	if run.Verdict.Hypothesis != verdict.H0 && run.Verdict.Hypothesis != verdict.H3 {
		if hz := run.Statistics.Frequency; !math.IsNaN(hz) {
			frequency = spell.Units{Timed: run.Track.Timed}.Frequency(hz, run.Track.BinWidth/100)
		}
		if dB := run.Statistics.SNR.Value; !math.IsNaN(dB) {
			snr = fmt.Sprintf("%.0f dB", dB)
		}
	}
	_, duration := Span(run)
	diffusion := "-"
	if d := run.Statistics.Diffusion.Value; !math.IsNaN(d) {
		diffusion = spell.Number(d, 2) + " " + codec.Units{Timed: run.Track.Timed}.Spell("Hz^2/s")
	}
	return fmt.Sprintf("%s\t%s\t%s\t%s\t%s\t%d\t%s\t%s\t%d\n", usertext.Line(file), usertext.Line(run.Name()), usertext.Line(shortHeadline(run))+when(run.Stale != "", " (stale)"),
		frequency, snr, run.Provenance.Blocks, spell.Units{Timed: run.Track.Timed}.Duration(duration), diffusion, len(run.Statistics.JumpTime))
}

// shortHeadline leaves out the label where the reason says more.
func shortHeadline(run *pipeline.Run) string {
	if run.Verdict.Reason == "" {
		return run.Verdict.Headline()
	}
	return run.Verdict.Hypothesis + " " + Reason(run)
}

// CSVRow returns a run as one record under CSVHeader.
func CSVRow(run *pipeline.Run) string {
	p, s, v := run.Provenance, run.Statistics, run.Verdict
	_, duration := Span(run)
	frequency := s.Frequency
	if v.Hypothesis == verdict.H0 { // it would be that of the noise's peaks
		frequency = math.NaN()
	}
	return record(run.File, run.Source(), p.Dataset, p.Part, run.Group, string(p.Method), p.SampleRate, p.BlockLength, p.Blocks, v.Hypothesis, v.Label, v.Reason,
		frequency, codec.Units{Timed: run.Track.Timed}.Spell("Hz"), v.Alpha, run.Track.ToneP, s.PWander, s.PWalk, s.Z0, s.V1,
		s.Step.Value, s.Drift.Value, s.SNR.Value, s.DroppedBlocks,
		when(v.Hypothesis == verdict.H1, strconv.FormatBool(v.Established)), run.Track.Kind, s.WanderRMS,
		s.Diffusion.Value, s.Diffusion.Low, s.Diffusion.High, s.SpectralIndex.Value, s.SpectralIndex.Low, s.SpectralIndex.High,
		run.Stale, Start(run), duration, len(s.JumpTime))
}

// TrackCSV returns a track with one record for each block.
func TrackCSV(t *track.Track) string {
	var text strings.Builder
	text.WriteString("time,frequency,frequency_errors,peak_bin,snr,valid\n")
	for k, valid := range t.Valid {
		flag := 0
		if valid {
			flag = 1
		}
		fmt.Fprintf(&text, "%s,%s,%s,%d,%s,%d\n", number(t.Time[k], 64), number(t.Frequency[k], 64), number(t.FrequencyErrors[k], 64),
			t.PeakBin[k], number(float64(t.SNR[k]), 32), flag)
	}
	return text.String()
}

func record(values ...any) string {
	cells := make([]string, len(values))
	for i, value := range values {
		switch v := value.(type) {
		case string:
			cells[i] = usertext.Cell(v)
		case float64:
			cells[i] = number(v, 64)
		default:
			cells[i] = fmt.Sprint(v)
		}
	}
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll([][]string{cells}) // a Builder takes everything
	return text.String()
}

// number writes all the digits of x, or nothing for NaN.
func number(x float64, bits int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}

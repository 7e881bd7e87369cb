package ingest

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/sigmf"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// recordings writes the values -3 to 4 in each format, with writers that are not ours.
const recordings = `
import gzip, hashlib, json, os, struct, sys, tarfile, wave, zipfile
import numpy as np, scipy.io.wavfile as wavfile
os.chdir(sys.argv[1])
x = np.arange(-3, 5)
def save(name, data): open(name, "wb").write(data)
wavfile.write("u8.wav", 400, (x + 128).astype("u1"))
wavfile.write("stereo.wav", 400, x.astype("i2").reshape(-1, 2))
wavfile.write("float.wav", 400, x.astype("f4"))
wavfile.write("i16.wav", 400, x.astype("i2"))
with wave.open("i24.wav", "wb") as w:
    w.setparams((1, 3, 400, 0, "NONE", "")); w.writeframes(x.astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes())
plain = open("i16.wav", "rb").read()
save("cut.wav", plain[:-3]); save("unfinished.wav", plain[:40] + bytes(4) + plain[44:]); save("header.wav", plain[:30])
save("mulaw.wav", plain[:20] + b"\7" + plain[21:]); save("empty.wav", plain[:40] + bytes(4))
save("rifx.wav", struct.pack(">4sI4s4sIHHIIHH4sI", b"RIFX", 52, b"WAVE", b"fmt ", 16, 1, 1, 400, 800, 2, 16, b"data", 16) + x.astype(">i2").tobytes())
save("rf64.wav", b"RF64\xff\xff\xff\xffWAVE" + struct.pack("<4sIQQQI", b"ds64", 28, 0, 32, 8, 0) + b"LIST\1\0\0\0?\0" +
    struct.pack("<4sIHHIIHHHHII12x4sI", b"fmt ", 40, 0xfffe, 1, 400, 1600, 4, 32, 22, 32, 0, 1, b"data", 2**32 - 1) + x.astype("<i4").tobytes() + b"junk")
def chunk(name, body): return name + struct.pack("<I", len(body)) + body
head, values = plain[:36], plain[44:]
save("chunks.wav", head + b"".join(chunk(b"kiwi", bytes(10)) + chunk(b"data", values[at:at + 4]) for at in range(0, 16, 4)))
save("stale.wav", head + chunk(b"data", values[:4]) + values[4:]); save("listed.wav", plain + chunk(b"LIST", b"INFO?") + b"\0")
save("tagged.wav", plain + b"TAG" + 125 * b" "); save("twice.wav", plain + plain); save("a.wav.gz", gzip.compress(plain))
save("auxi.wav", head + chunk(b"auxi", 2 * struct.pack("<8H", 2024, 3, 5, 1, 0, 0, 0, 0) + struct.pack("<I", 7000)) + plain[36:])
save("xml.wav", plain + chunk(b"auxi", '<Definition RadioCenterFreq="7000"/>'.encode("utf-16")))
save("a.flac", b"fLaC" + bytes(40)); save("cut.gz", gzip.compress(plain)[:-9])
x.astype("f4").tofile("a.cfile"); x.astype("i2").tofile("a.cs16"); (x + 128).astype("u1").tofile("a.cu8"); (x + 32768).astype(">u2").tofile("a.bin")
def sigmf(name, captures=[{"sample_start": 0, "frequency": 1e9}], data=x.astype(">f8").tobytes(), encoding="utf-8", **core):
    def cored(entries): return {"core:" + key: value for key, value in entries.items()}
    meta = {"global": cored({"datatype": "cf64_be", "sample_rate": 400} | core), "captures": [cored(c) for c in captures]}
    save(name + ".sigmf-meta", json.dumps(meta).encode(encoding)); save(name + ".sigmf-data", data)
sigmf("a", sha512=hashlib.sha512(x.astype(">f8")).hexdigest()); sigmf("utf16", encoding="utf-16"); sigmf("spoilt", sha512="00")
sigmf("channels", datatype="ci8", num_channels=2.0, data=x.astype("i1").tobytes())
sigmf("retuned", [{"sample_start": 0, "frequency": 1}, {"sample_start": 1, "frequency": 1}, {"sample_start": 2, "frequency": 2}])
sigmf("only", metadata_only=True); sigmf("elsewhere", metadata_only=True, dataset="a.sigmf-data", data=b"")
sigmf("gap", [{"sample_start": 0}, {"sample_start": 2, "global_index": 7}])
sigmf("paused", [{"sample_start": 0, "datetime": "2020-01-01T00:00:00Z"}, {"sample_start": 2, "datetime": "2020-01-01T00:00:01Z"}])
sigmf("headers", [{"sample_start": 50, "header_bytes": 3}, {"sample_start": 54, "header_bytes": 1}], b"???\xfd\xfe\xff\0?\1\2\3\4??",
    datatype="ri8", trailing_bytes=2, offset=50)
sigmf("beyond", [{"sample_start": 0}, {"sample_start": 9}]); save("bad.sigmf-meta", b'{\n"global": }')
sigmf("unsorted", [{"sample_start": 0}, {"sample_start": 3}, {"sample_start": 1}])
noon, later = {"datetime": "2020-01-01T12:00:00Z"}, {"datetime": "2020-01-01T12:30:00Z"}
sigmf("late", [{"sample_start": 0}, {"sample_start": 1} | noon, {"sample_start": 2} | later])
sigmf("indexed", [{"sample_start": 0, "global_index": 0} | noon, {"sample_start": 2, "global_index": 2} | later])
with zipfile.ZipFile("a.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as z: z.write("a.sigmf-data"); z.write("a.sigmf-meta")
wavfile.write("i64.wav", 400, x.astype("i8")); wavfile.write("radio_7.1MHz_IQ.wav", 400, x.astype("i2").reshape(-1, 2))
save("headed.cf32", b"version\1\0\0" + x.astype("f4").tobytes()); save("tagged.cs16", b"\7rx_rate" + values)
with tarfile.open("a.sigmf", "w") as tar: tar.add("a.sigmf-data", "a/a.sigmf-data"); tar.add("a.sigmf-meta", "a/a.sigmf-meta")
`

// imported imports a file and reads every series back.
func imported(t *testing.T, path string, options Options) (string, error) {
	source, err := Open(t.Context(), path, options)
	if err != nil {
		return "", err
	}
	defer source.Close()
	out := filepath.Join(t.TempDir(), "out.h5")
	if err := source.Write(t.Context(), out, func(int64, int64) {}); err != nil {
		if left, _ := os.ReadDir(filepath.Dir(out)); len(left) > 0 {
			t.Errorf("a failed import left %v", left)
		}
		return "", err
	}
	recording, err := h5io.OpenRecording(t.Context(), []string{out}, h5io.OpenOptions{})
	if err != nil {
		return "", err
	}
	defer recording.Close()
	query := h5io.Query{Datasets: []string{"*"}}
	if source.Channels > 1 {
		query.Channel = "all"
	}
	readers, err := recording.Select(t.Context(), query)
	var text []string
	for _, r := range readers {
		values := make([]float64, r.Len())
		if r.IsComplex() {
			values = append(values, values...)
		}
		if err := r.ReadFloat64(values, 0); err != nil {
			return "", err
		}
		info := r.Info()
		text = append(text, fmt.Sprint(info.Dataset, " ", info.Rate.Value, info.Center.Value, values))
	}
	return strings.Join(append(text, source.Notes...), "; "), err
}

func TestImportKeepsEverySample(t *testing.T) {
	dir := t.TempDir()
	pytest.Run(t, recordings, dir)
	const all = " [-3 -2 -1 0 1 2 3 4]"
	for _, c := range []struct {
		file    string
		options Options
		want    string // the start of the outcome, or part of the error
	}{
		{file: "u8.wav", want: "/samples 400 0" + all},
		{file: "i16.wav", want: "/samples 400 0" + all},
		{file: "i24.wav", want: "/samples 400 0" + all},
		{file: "float.wav", want: "/samples 400 0" + all},
		{file: "rifx.wav", want: "/samples 400 0" + all},
		{file: "rf64.wav", want: "/samples 400 0" + all},
		{file: "stereo.wav", want: "/samples 400 0 [-3 -1 1 3]; /samples 400 0 [-2 0 2 4]"},
		{file: "stereo.wav", options: Options{IQ: true, Rate: 9, Center: new(7.0)}, want: "/iq 9 7" + all},
		{file: "cut.wav", want: "/samples 400 0 [-3 -2 -1 0 1 2]; the file is cut short"},
		{file: "unfinished.wav", want: "/samples 400 0" + all + "; the header was never finished"},
		{file: "chunks.wav", want: "/samples 400 0" + all},
		{file: "stale.wav", want: "/samples 400 0" + all + "; the header gives 4 bytes of samples and 16 follow"},
		{file: "listed.wav", want: "/samples 400 0" + all},
		{file: "tagged.wav", want: "/samples 400 0" + all + "; the last 128 bytes"},
		{file: "twice.wav", want: "/samples 400 0" + all + "; the last 60 bytes"},
		{file: "auxi.wav", want: "/samples 400 7000" + all},
		{file: "xml.wav", want: "/samples 400 7000" + all},
		{file: "a.wav.gz", want: "/samples 400 0" + all},
		{file: "elsewhere.sigmf-meta", want: "/iq 400 1e+09" + all},
		{file: "a.cfile", want: "/iq 0 0" + all},
		{file: "a.cs16", want: "/iq 0 0" + all},
		{file: "a.cu8", want: "/iq 0 0" + all},
		{file: "a.bin", options: Options{Format: "cu16_be"}, want: "/iq 0 0" + all},
		{file: "a.sigmf-meta", want: "/iq 400 1e+09" + all},
		{file: "a.sigmf-data", want: "/iq 400 1e+09" + all},
		{file: "a.sigmf", want: "/iq 400 1e+09" + all},
		{file: "utf16.sigmf-meta", want: "/iq 400 1e+09" + all},
		{file: "headers.sigmf-meta", want: "/samples 400 0" + all},
		{file: "channels.sigmf-meta", want: "/iq 400 1e+09 [-3 -2 1 2]; /iq 400 1e+09 [-1 0 3 4]"},
		{file: "retuned.sigmf-meta", want: "/iq_0 400 1 [-3 -2 -1 0]; /iq_1 400 2 [1 2 3 4]"},
		{file: "gap.sigmf-meta", want: "/iq_0 400 0 [-3 -2 -1 0]; /iq_1 400 0 [1 2 3 4]"},
		{file: "beyond.sigmf-meta", want: "/iq 400 0" + all + "; the captures from sample 9 on lie beyond the end"},
		{file: "late.sigmf-meta", want: "/iq_0 400 0 [-3 -2 -1 0]; /iq_1 400 0 [1 2 3 4]"},
		{file: "indexed.sigmf-meta", want: "/iq_0 400 0 [-3 -2 -1 0]; /iq_1 400 0 [1 2 3 4]"},
		{file: "a.sigmf.zip", want: "/iq 400 1e+09" + all},
		{file: "i64.wav", want: "/samples 400 0" + all},
		{file: "radio_7.1MHz_IQ.wav", options: Options{IQ: true}, want: "/iq 400 7.1e+06" + all + "; the centre frequency is taken from the file's name"},
		{file: "headed.cf32", options: Options{Skip: 10}, want: "/iq 0 0" + all},
		{file: "paused.sigmf-meta", want: "/iq_0 400 0 [-3 -2 -1 0]; /iq_1 400 0 [1 2 3 4]"},

		{file: "header.wav", want: "header.wav: is a damaged WAV file"},
		{file: "empty.wav", want: "empty.wav: holds no samples"},
		{file: "mulaw.wav", want: "mulaw.wav: its samples are compressed"},
		{file: "i16.wav", options: Options{IQ: true}, want: "--iq needs an even number"},
		{file: "a.bin", want: "a.bin: is neither WAV nor SigMF"},
		{file: "a.flac", want: "a.flac: is in the FLAC format"},
		{file: "cut.gz", want: "cut.gz: its compressed data are damaged or cut short"},
		{file: "only.sigmf-meta", want: "is metadata only"},
		{file: "none.wav", want: "none.wav: no such file"},
		{file: "spoilt.sigmf-meta", want: "do not match core:sha512"},
		{file: "unsorted.sigmf-meta", want: "captures are out of order"},
		{file: "headed.cf32", want: "give tonewalk import the header's length as --skip"},
		{file: "tagged.cs16", want: "has GNU Radio's headers"},
		{file: "i16.wav", options: Options{Skip: 2}, want: "leave out --skip"},
		{file: "bad.sigmf-meta", want: "is not JSON in UTF-8: line 2"},
	} {
		got, err := imported(t, filepath.Join(dir, c.file), c.options)
		if err == nil && !strings.HasPrefix(got, c.want) || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %q, %v; want %q", c.file, got, err, c.want)
		}
	}
}

// FuzzRecording reads any bytes as a WAV file, as a SigMF archive, as SigMF
// metadata and as a format's name. What it accepts must lie within the file.
func FuzzRecording(f *testing.F) {
	const meta = `{"global":{"core:datatype":"ci16_le","core:sample_rate":8,"core:num_channels":1,"core:offset":0,"core:trailing_bytes":0},
"captures":[{"core:sample_start":0,"core:frequency":1,"core:datetime":"2020-01-01T00:00:00Z"},
{"core:sample_start":2,"core:global_index":2,"core:header_bytes":1}]}`
	var archive bytes.Buffer
	writer := tar.NewWriter(&archive)
	for _, name := range []string{"a.sigmf-meta", "a.sigmf-data"} {
		_ = writer.WriteHeader(&tar.Header{Name: name, Size: int64(len(meta))})
		_, _ = io.WriteString(writer, meta)
	}
	f.Add(archive.Bytes())
	f.Add([]byte(meta))
	stamped := "RIFF....WAVEfmt \x10\x00\x00\x00\x01\x00\x02\x00\x01\x00\x00\x00....\x04\x00\x10\x00"
	for _, second := range "\x01\x02\x03\x04\x05\x06\x07\x09\x0a\x0b\x0c\x0d" {
		stamped += "kiwi\x0a\x00\x00\x00\x01\x00" + string(second) + "\x00\x00\x00\x00\x00\x00\x00data\x04\x00\x00\x00abcd"
	}
	f.Add([]byte(stamped))
	f.Add([]byte("cf32_be"))
	f.Add([]byte("RF64....WAVEds64\x10\x00\x00\x00........\x04\x00\x00\x00\x00\x00\x00\x00" +
		"fmt \x10\x00\x00\x00\x01\x00\x01\x00@\x1f\x00\x00....\x02\x00\x10\x00data\xff\xff\xff\xffabcd"))
	f.Fuzz(func(t *testing.T, content []byte) {
		for _, read := range []func(*Source) error{
			func(s *Source) error { return s.recognise() },
			func(s *Source) error { s.options.Format = string(content); return s.recognise() },
			func(s *Source) error { return sigmf.Apply(s.Source, bytes.NewReader(content)) },
		} {
			s := inMemory(t, content)
			if read(s) == nil {
				checkExtents(t, s)
			}
		}
	})
}

func inMemory(t *testing.T, content []byte) *Source {
	s := &Source{Source: &source.Source{Ctx: t.Context(), Channels: 1, Data: io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))}}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func checkExtents(t *testing.T, s *Source) {
	for _, stretch := range s.Stretches {
		total := int64(0)
		for _, e := range stretch.Extents {
			if e.Offset == source.Lost && e.Size > 0 {
				total += e.Size
				continue
			}
			if e.Offset < 0 || e.Size < 0 || e.Size > s.Data.Size()-e.Offset {
				t.Fatalf("%+v lies outside the %d bytes", e, s.Data.Size())
			}
			s.Encoding.Decode(make([]byte, e.Size))
			total += e.Size
		}
		if total != stretch.Samples*s.FrameBytes() {
			t.Errorf("%d bytes do not hold %d samples of %v", total, stretch.Samples, s.Encoding)
		}
	}
}

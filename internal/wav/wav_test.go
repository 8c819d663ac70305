package wav

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"mxfgateway/internal/rig"
)

func TestFFmpegReadsWhatIsWritten(t *testing.T) {
	for _, channels := range []int{1, 16} {
		path, want := filepath.Join(t.TempDir(), "out.wav"), rig.Noise(24, 0, 1001, rig.Upto(channels)...)
		f, err := Create(path, 96000, channels)
		rig.Check(t, err)
		_, err = f.Write(want.Pack(3))
		rig.Check(t, err)
		rig.Check(t, f.Commit())
		rig.Check(t, f.Close())
		rig.Same(t, rig.Decode(t, path, channels), want)
	}
}

func TestAFilePast4GiBIsRF64(t *testing.T) {
	const frames = 200_000_000
	path, last := filepath.Join(t.TempDir(), "long.wav"), rig.Noise(24, 0, 32000, rig.Upto(8)...)
	f, err := Create(path, 48000, 8)
	rig.Check(t, err)
	defer f.Close()
	f.offset = (frames - 32000) * 8 * 3 // a hole stands for the rest
	_, err = f.Write(last.Pack(3))
	rig.Check(t, err)
	rig.Check(t, f.Commit())
	length := rig.Run(t, "ffprobe", "-v", "error", "-show_entries", "stream=duration_ts", "-of", "csv=p=0", path)
	if strings.TrimSpace(string(length)) != "200000000" {
		t.Errorf("FFmpeg finds %s frames", length)
	}
	rig.Same(t, rig.LittleEndian(rig.Run(t, "ffmpeg", "-v", "error", "-ss", "4166", "-i", path, "-f", "s32le", "-"), 8, 4), last)
}

func TestAnAbandonedFileLeavesTheOldOneAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := rig.Write(t, dir, "out.wav", "precious")
	f, err := Create(path, 48000, 1)
	rig.Check(t, err)
	_, err = f.Write([]byte{1, 2, 3})
	rig.Check(t, err)
	rig.Check(t, f.Close())
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || string(rig.Read(t, path)) != "precious" {
		t.Errorf("the folder holds %v", entries)
	}
}

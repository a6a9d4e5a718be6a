package prooffile

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const samplePath, secondSamplePath = "testdata/version1.npz", "testdata/version2.npz"

func encode(t *testing.T, p *verify.Proof) []byte {
	var file bytes.Buffer
	n, err := Write(&file, p)
	require.NoError(t, err)
	require.EqualValues(t, file.Len(), n)
	return file.Bytes()
}

func decode(t *testing.T, file []byte) (*verify.Proof, error) {
	return Read(t.Context(), bytes.NewReader(file), int64(len(file)), prooftest.Budget)
}

func sample(t *testing.T) []byte {
	file, err := os.ReadFile(samplePath)
	require.NoError(t, err)
	return file
}

func randomProof(t *testing.T, seed uint64) *verify.Proof {
	rng := rand.New(rand.NewPCG(seed, 2))
	p := prooftest.Weigh(rng, prooftest.Random(t, rng, 1+rng.IntN(7)))
	p.Note = "-drop é"
	prooftest.Grower{Rng: rng, Depth: rng.IntN(4), Iterations: []int{0, 200, 200}[seed%3], Noise: float64(seed%2) / 10}.Varied().Grow(t, p)
	return p
}

func TestRoundTrip(t *testing.T) {
	for seed := range uint64(12) {
		p := randomProof(t, seed)
		file := encode(t, p)
		back, err := decode(t, file)
		require.NoError(t, err)
		require.NoError(t, back.Match(p.Data))
		assert.Equal(t, p.Note, back.Note)
		assert.Equal(t, file, encode(t, back))
		want, _ := verify.Check(t.Context(), p, prooftest.Budget)
		got, err := verify.Check(t.Context(), back, prooftest.Budget)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

// The sample is for two unit triangles, with both size limits and a link of each kind.
func TestVersion1StillOpens(t *testing.T) {
	p, err := decode(t, sample(t))
	require.NoError(t, err)
	res, err := verify.Check(t.Context(), p, prooftest.Budget)
	require.NoError(t, err)
	assert.True(t, p.Optimal)
	assert.Equal(t, 4.0, res.Value)
	assert.Equal(t, verify.Problem{
		Objective: verify.Density, Data: p.Data, Masses: []float64{1, 1, 1, 1, 1, 1}, K: 2, MinSize: 2, MaxSize: 4,
		Together: [][2]int32{{0, 1}}, Apart: [][2]int32{{0, 5}},
	}, p.Problem)
}

// rezip copies a sample, and lets edit change each member.
func rezip(t *testing.T, path string, edit func(header *zip.FileHeader, content string) string) []byte {
	archive, err := zip.OpenReader(path)
	require.NoError(t, err)
	defer archive.Close()
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for _, member := range archive.File {
		r, err := member.Open()
		require.NoError(t, err)
		content, err := io.ReadAll(r)
		require.NoError(t, err)
		header := &zip.FileHeader{Name: member.Name}
		edited := edit(header, string(content))
		dst, err := w.CreateHeader(header)
		require.NoError(t, err)
		io.WriteString(dst, edited)
	}
	require.NoError(t, w.Close())
	return file.Bytes()
}

func TestDamagedFilesAreRefused(t *testing.T) {
	replace := func(name, old, changed string) []byte {
		return rezip(t, samplePath, func(header *zip.FileHeader, content string) string {
			if header.Name == name+".npy" {
				return strings.Replace(content, old, changed, 1)
			}
			return content
		})
	}
	rename := func(old, changed string) []byte {
		return rezip(t, samplePath, func(header *zip.FileHeader, content string) string {
			if header.Name == old+".npy" {
				header.Name = changed + ".npy"
			}
			return content
		})
	}
	var inflated, crowded bytes.Buffer
	w := zip.NewWriter(&inflated)
	w.CreateRaw(&zip.FileHeader{Name: "r.npy", UncompressedSize64: 1 << 29})
	w.Close()
	w = zip.NewWriter(&crowded)
	for i := range 2000 {
		w.CreateRaw(&zip.FileHeader{Name: fmt.Sprintf("%0100d.npy", i)})
	}
	w.Close()
	for fault, file := range map[string][]byte{
		"not a .npz file":             sample(t)[:2000],
		"checksum":                    bytes.Replace(sample(t), []byte("density"), []byte("dansity"), 1),
		"is compressed":               rezip(t, samplePath, func(header *zip.FileHeader, content string) string { header.Method = zip.Deflate; return content }),
		"larger than the file":        inflated.Bytes(),
		"too many members":            crowded.Bytes(),
		"not a proof":                 rename("version", "lambda"),
		`no array "gamma"`:            rename("gamma", "delta"),
		"comes twice":                 rename("low", "high"),
		"format version 4":            replace("version", "\n\x01", "\n\x04"),
		"optimal is 2":                replace("optimal", "\n\x01", "\n\x02"),
		"expected the type <f8":       replace("y", "<f8", "|O8"),
		"shape [999999999999] does":   replace("masses", "(6,), }           ", "(999999999999,), }"),
		"has 1 columns":               replace("apart", "(1,2,)", "(2,1,)"),
		"above the diagonal, or out":  replace("edges", "\n\x01", "\n\x05"),
		"multipliers are missing":     replace("leaves", "\n\x04", "\n\x7f"),
		"that belong to no leaf":      replace("leaves", "\n\x04", "\n\x03"),
		"not a .npy array of version": replace("k", "NUMPY\x01", "NUMPY\x03"),
	} {
		_, err := decode(t, file)
		assert.ErrorContains(t, err, fault)
	}
}

func TestReadingKeepsToItsBudget(t *testing.T) {
	file := bytes.NewReader(sample(t))
	_, err := Read(t.Context(), file, file.Size(), verify.Budget{MaxMemory: 1000})
	assert.ErrorAs(t, err, new(*verify.MemoryError))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Read(ctx, file, file.Size(), prooftest.Budget)
	assert.Equal(t, context.Canceled, err)
}

func saved(t *testing.T, file []byte) string {
	path := filepath.Join(t.TempDir(), "proof.npz")
	require.NoError(t, os.WriteFile(path, file, 0o600))
	return path
}

// misshapen returns the array with each other type and number of axes that its bytes could fill.
func misshapen(array string) (changed []string) {
	end := strings.IndexByte(array[10:], '\n') + 11
	add := func(old, replacement string) {
		if header := strings.Replace(array[10:end], old, replacement, 1); header != array[10:end] {
			changed = append(changed, array[:8]+string([]byte{byte(len(header)), 0})+header+array[end:])
		}
	}
	for _, types := range [][2]string{{"<f8", "<i8"}, {"<f8", ">f8"}, {"<i8", "<f8"}, {"<i8", "<u8"}, {"<i4", "<f4"}, {"<i4", "<u4"}, {"|u1", "|b1"}} {
		add(types[0], types[1])
	}
	add("'shape': (", "'shape': (1,")
	add("), }", "1,), }")
	add("False", "True")
	return changed
}

func TestBothCheckersRefuseAnyOtherTypeOrShape(t *testing.T) {
	testTypesAndShapes(t, samplePath, 24)
	testTypesAndShapes(t, secondSamplePath, 29)
}

func testTypesAndShapes(t *testing.T, path string, count int) {
	arrays := map[string]string{}
	rezip(t, path, func(header *zip.FileHeader, content string) string { arrays[header.Name] = content; return content })
	require.Len(t, arrays, count)
	var names []string
	var lines [][]string
	for member, array := range arrays {
		name := strings.TrimSuffix(member, ".npy")
		for _, changed := range misshapen(array) {
			file := rezip(t, path, func(header *zip.FileHeader, content string) string {
				if header.Name == member {
					return changed
				}
				return content
			})
			_, err := decode(t, file)
			assert.ErrorContains(t, err, fmt.Sprintf("array %q: expected the type", name))
			names, lines = append(names, name), append(lines, []string{saved(t, file)})
		}
	}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		assert.Regexp(t, ": "+names[at]+" (has the wrong|is not a .npy array)", outcome.Refusal)
	}
}

func TestScriptAgreesWithTheChecker(t *testing.T) {
	python, script := prooftest.Script(t)
	require.NoError(t, exec.Command(python, script, samplePath).Run())
	require.EqualError(t, exec.Command(python, script, script).Run(), "exit status 1")

	var lines [][]string
	var faults []error
	add := func(p verify.Proof) {
		_, err := verify.Check(t.Context(), &p, prooftest.Budget)
		lines, faults = append(lines, []string{saved(t, encode(t, &p))}), append(faults, err)
	}
	for seed := range testenv.BySize[uint64](0, 30, 300) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p := prooftest.Weigh(rng, prooftest.Mixed(t, rng, 2+rng.IntN(5)))
		prooftest.Grower{Rng: rng, Depth: rng.IntN(3), Iterations: []int{0, 200, 200}[seed%3]}.Varied().Grow(t, p)
		add(*p)
		p.Optimal = true
		add(*p)
	}
	for seed := range testenv.BySize[uint64](0, 12, 90) {
		p := randomProof(t, seed)
		add(*p)
		add(*scaled(t, *p, []float64{0x1p-990, 0x1p990}[seed%2]))
		altered := *p
		switch seed % 4 {
		case 0:
			altered.Tree, altered.Subsets = p.Tree[:max(len(p.Tree)-1, 0)], nil
		case 1:
			altered.Bound, altered.Optimal = p.Bound+1e-4, true
			if p.Bound == 0 { // A tree that proves 0 overrides any higher claim.
				altered.Bound = -1e-4
			}
		default:
			altered.Bound -= 1e-8 * (1 + math.Abs(p.Bound))
		}
		add(altered)
		require.Error(t, faults[len(faults)-1])
	}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		assert.Equal(t, faults[at] == nil, outcome.Refusal == "", "proof %d: %v; %s", at, faults[at], outcome.Refusal)
	}
}

// scaled returns a proof for p's weights times a factor, unless p is of k-means.
func scaled(t *testing.T, p verify.Proof, factor float64) *verify.Proof {
	if p.Objective.IsKMeans() {
		return &p
	}
	w := p.Data.(*linalg.Dense).Clone()
	data, _ := w.Raw()
	for at := range data {
		data[at] *= factor
	}
	p.Objective, p.Data, p.Shift = verify.OwnMasses, w, 0
	prooftest.Grower{Rng: rand.New(rand.NewPCG(0, 0)), Depth: 1, Iterations: 200}.Varied().Grow(t, &p)
	return &p
}

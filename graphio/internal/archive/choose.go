package archive

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

var (
	hidden   = text.Pattern(`(^|/)(\.|__MACOSX/|Thumbs\.db$|desktop\.ini$)`)
	document = text.Pattern(`(?i)read_?me|^(licen[cs]e|copying|copyright|citation|changelog|notice|authors|manifest|notes?|about|description)(\.\w+)?$` +
		`|\.(md|rst|html?|pdf|docx?|rtf|bib|cff|tex|png|jpe?g|gif|svg|names|md5|sha\d*)$`)
)

// EnterData makes the archive's one data file the content of the input, and returns its name.
func (a *Archive) EnterData() (string, error) {
	var files []string
	for _, m := range a.members {
		if !hidden().MatchString(m.name) {
			files = append(files, m.name)
		}
	}
	data := slices.DeleteFunc(slices.Clone(files), func(name string) bool { return document().MatchString(path.Base(name)) })
	if len(data) == 0 {
		return "", errors.New("the archive holds no data file")
	}
	main := slices.IndexFunc(data, func(name string) bool {
		return !slices.ContainsFunc(data, func(other string) bool { return other != name && !accompanies(other, name) })
	})
	if main < 0 && list.All(data, func(name string) bool { return path.Ext(name) == ".npy" }) {
		return "", fmt.Errorf("the archive holds %d arrays that may be the data (%s): save one with numpy.save, or a sparse matrix with scipy.sparse.save_npz",
			len(data), message.QuoteList(data))
	}
	if main < 0 || len(slices.Compact(slices.Sorted(slices.Values(data)))) < len(data) {
		return "", fmt.Errorf("the archive holds %d files that may be the data (%s): unpack it and give one", len(data), message.QuoteList(data))
	}
	if name := data[main]; len(files) > 1 {
		others := slices.DeleteFunc(files, func(other string) bool { return other == name })
		a.in.Notef("read %s from the archive, and passed over %s", message.Quote(name), message.QuoteList(others))
	}
	return data[main], a.Enter(data[main])
}

// accompanies reports whether a file only describes the main one, by the
// customs of the collections that publish graphs.
func accompanies(file, main string) bool {
	folder := path.Base(path.Dir(main))
	file, main = path.Base(file), path.Base(main)
	stem := strings.TrimSuffix(main, path.Ext(main))
	switch {
	case main == folder+".mtx": // SuiteSparse
		return strings.HasPrefix(file, stem+"_")
	case strings.HasPrefix(main, "out."): // KONECT
		return strings.HasPrefix(file, "meta.") || strings.HasPrefix(file, "ent.")
	}
	return file == stem+".txt" && slices.Contains([]string{".gml", ".graphml", ".gexf", ".net", ".paj", ".mtx"}, path.Ext(main))
}

package main

import (
	"errors"
	"io/fs"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// flagWords pairs each pattern in which a reader names an option with the
// command's words for it. The first that matches counts.
var flagWords = [][2]string{
	{`Options\.Format = EdgeList`, "-format edges"},
	{`Options\.Format = TextMatrix`, "-format matrix"},
	{`Options\.Format = AdjacencyList`, "-format adjlist"},
	{`Options\.Format`, "-format"},
	{`Options\.Header = WithHeader`, "-header yes"},
	{`Options\.Header = NoHeader`, "-header no"},
	{`Options\.Decimal = DecimalComma`, "-decimal comma"},
	{`Options\.Decimal = DecimalPoint`, "-decimal point"},
	{`Options\.Weight = "(\w+)"`, "-weight $1"},
	{`Options\.Weight`, "-weight"},
	{`Options\.Nodes = \{"(\d+)", "(\d+)"\}`, "-nodes $1,$2"},
	{`Options\.Nodes`, "-nodes"},
	{`Options\.Symmetrize = SymmetrizeMax, SymmetrizeSum or SymmetrizeMean`, "-symmetrize max, sum or mean"},
	{`Options\.Symmetrize chooses`, "-symmetrize max|sum|mean|strict chooses"},
	{`Options\.Symmetrize`, "-symmetrize"},
	{`put the column in Options\.Drop`, "-drop the column"},
	{`Options\.Drop`, "-drop"},
	{`Options\.Sheet`, "-sheet"},
	{`Options\.Distances`, "-distances"},
	{`Options\.ByNumber`, "-by-number"},
	{`Options\.KeepLoops`, "-keep-loops"},
	{`Options\.MaxMemory`, "-max-memory"},
	{`ReadPoints`, "-points"},
}

var optionPatterns = sync.OnceValue(func() (patterns []*regexp.Regexp) {
	for _, words := range flagWords {
		patterns = append(patterns, regexp.MustCompile("^"+words[0]))
	}
	return patterns
})

// inFlagWords rewords a reader's notice or error, before any file name is put
// in front. Readers quote all text that is the user's, so that stays as it is.
func inFlagWords(message string) string {
	var out strings.Builder
	for message != "" {
		words, length := rewordStart(message)
		out.WriteString(words)
		message = message[length:]
	}
	return out.String()
}

// rewordStart returns the words that stand for so many bytes at the start of a message.
func rewordStart(message string) (words string, length int) {
	if message[0] == '"' {
		if quoted, err := strconv.QuotedPrefix(message); err == nil {
			return quoted, len(quoted)
		}
	}
	for i, pattern := range optionPatterns() {
		if match := pattern.FindStringSubmatchIndex(message); match != nil {
			return string(pattern.ExpandString(nil, flagWords[i][1], message, match)), match[1]
		}
	}
	return message[:1], 1
}

// flagError is a reader's error in the command's words.
type flagError struct{ error }

func (e flagError) Unwrap() error { return e.error }

func (e flagError) Error() string {
	if errors.As(e.error, new(*fs.PathError)) { // It names the file without quotes.
		return e.error.Error()
	}
	return inFlagWords(e.error.Error())
}

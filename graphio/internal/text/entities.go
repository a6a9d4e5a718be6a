package text

import (
	"html"
	"strings"
)

var entity = Pattern(`&#?\w+;`)

// DecodeEntities decodes only whole entities: HTML's rules would also find
// "&copy" in the query of a web address.
func DecodeEntities(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return entity().ReplaceAllStringFunc(text, func(name string) string {
		if decoded := html.UnescapeString(name); len(decoded) == 1 || !strings.HasSuffix(decoded, ";") {
			return decoded
		}
		return name
	})
}

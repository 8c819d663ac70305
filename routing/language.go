package routing

import (
	"fmt"
	"strings"

	"golang.org/x/text/language"
)

// closeness says how well a label's language answers a wanted one.
type closeness int

const (
	same     closeness = iota
	narrower           // fr-CA for fr
	related            // fr or fr-FR for fr-CA
	foreign
)

// canonical folds three-letter, retired and macrolanguage codes into one tag.
const canonical = language.Deprecated | language.Legacy | language.Macro

// CheckLanguage returns an error unless tag is an RFC 5646 language tag.
func CheckLanguage(tag string) error {
	if _, err := canonical.Parse(tag); err != nil {
		return fmt.Errorf("%q is not a language tag such as en or fr-CA", tag)
	}
	return nil
}

func matchLanguage(want, got string) closeness {
	want, got = normalLanguage(want), normalLanguage(got)
	wantBase, _, _ := strings.Cut(want, "-")
	gotBase, _, _ := strings.Cut(got, "-")
	switch {
	case got == "" || wantBase != gotBase:
		return foreign
	case got == want:
		return same
	}
	for subtag := range strings.SplitSeq(want, "-") {
		if !strings.Contains("-"+got+"-", "-"+subtag+"-") {
			return related
		}
	}
	return narrower
}

func normalLanguage(tag string) string {
	if parsed, err := canonical.Parse(tag); err == nil {
		tag = parsed.String()
	}
	return strings.ToLower(tag)
}

// rankLanguage places a language in an order of preference; lower is better.
// Related languages come after all that match, and foreign ones last.
func rankLanguage(preferred []string, got string) (rank int, how closeness) {
	rank, how = 2*len(preferred), foreign
	for i, want := range preferred {
		switch c := matchLanguage(want, got); {
		case c <= narrower:
			return i, c
		case c < how:
			rank, how = len(preferred)+i, c
		}
	}
	return rank, how
}

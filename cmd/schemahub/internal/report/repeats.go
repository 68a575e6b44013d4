package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// cause is the same for findings that one edit or one setting would mend.
type cause struct{ rule, words string }

func causeOf(f registry.Finding) cause {
	// These name their own file, and so differ in all but the fix.
	if f.Column == 0 && (f.Rule == "id-clash" || f.Rule == "edition-differs") {
		return cause{rule: f.Rule + string(f.Severity), words: f.Fix}
	}
	return cause{rule: f.Rule + string(f.Severity), words: f.Message}
}

// withoutRepeats keeps only the first finding of a cause that shows in many files, and has it name the others.
func withoutRepeats(findings []registry.Finding) (kept []registry.Finding) {
	const mostApart, mostNamed = 3, 5
	filesOf := map[cause][]string{}
	for _, f := range findings {
		if files := filesOf[causeOf(f)]; !slices.Contains(files, f.File) {
			filesOf[causeOf(f)] = append(files, f.File)
		}
	}
	said := map[cause]bool{}
	for _, f := range findings {
		files := filesOf[causeOf(f)]
		if len(files) <= mostApart {
			kept = append(kept, f)
		} else if !said[causeOf(f)] {
			said[causeOf(f)] = true
			others := strings.Join(files[1:min(len(files), 1+mostNamed)], ", ")
			if len(files) > 1+mostNamed {
				others += ", …"
			}
			f.Fix = strings.TrimSpace(fmt.Sprintf("%s The same is true of %s (%s); --format json lists every place.",
				f.Fix, Count(len(files)-1, "more file"), others))
			kept = append(kept, f)
		}
	}
	return kept
}

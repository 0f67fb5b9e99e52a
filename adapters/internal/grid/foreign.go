package grid

import (
	"fmt"
	"regexp"
	"strings"
)

const anArchive = "an archive, and only gzip is unpacked"

// foreignFormats are known by their first bytes, so that the message can name them.
var foreignFormats = []struct {
	offset      int
	magic, name string
}{
	{0, "\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or a workbook with a password"},
	{0, "\x09\x04\x06\x00", "an old Excel workbook (.xls)"},
	{0, "%PDF-", "a PDF document"},
	{0, `{\rtf`, "an RTF document"},
	{0, "PAR1\x15", "a Parquet file"},
	{0, "SQLite format 3", "an SQLite database"},
	{0, "\x89PNG", "a picture"},
	{0, "\xff\xd8\xff", "a picture"},
	{0, "\x1f\x8b", "gzipped twice"},
	{4, "1AY&SY", anArchive},
	{0, "\xfd7zXZ", anArchive},
	{0, "\x28\xb5\x2f\xfd", anArchive},
	{0, "7z\xbc\xaf", anArchive},
	{0, "Rar!\x1a", anArchive},
	{257, "ustar\x00", anArchive},
	{257, "ustar  \x00", anArchive},
}

var markupStart = regexp.MustCompile(`(?i)^(<\?xml|<!doctype|<!--|<(html|head|body|meta|table|div|workbook)\b|<\w+[^<>]*>\s*<|MIME-Version:)`)

func refuseForeign(data string) error {
	for _, format := range foreignFormats {
		if len(data) >= format.offset && strings.HasPrefix(data[format.offset:], format.magic) {
			return foreign(format.name)
		}
	}
	return nil
}

func isMarkup(text string) bool { return markupStart.MatchString(text[:min(len(text), 1024)]) }

func foreign(name string) error {
	return fmt.Errorf("it is %s; save or export it as CSV, XLSX (.xlsx) or JSON", name)
}

package grid

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"example.com/tandem/engine/cell"
)

// The limits of a workbook. The size counts all the parts that are read, unpacked.
const (
	maxUnpacked = 64 << 20
	maxSheets   = 256
	maxFormats  = 1 << 16
)

// IsWorkbook reports whether a file is a ZIP archive or an Office file of the older, binary kind.
func IsWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || isOldOffice(data)
}

func isOldOffice(data []byte) bool { return bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) }

// Workbook is an open .xlsx file. Each part is read as a stream, so that only the cells stay in memory.
type Workbook struct {
	Tabs []Tab

	parts     map[string]*zip.File // by lower-case name
	epoch1904 bool
	recompute bool // its writer asks for all formulas to be worked out on opening
	texts     []string
	formats   []numberFormat // by style
	unpacked  uint64
	cells     int
}

// Tab names a sheet.
type Tab struct {
	Name   string
	Hidden bool
	part   string
}

// OpenWorkbook reads what a workbook's sheets share.
func OpenWorkbook(data []byte) (*Workbook, *cell.Error) {
	if isOldOffice(data) {
		return nil, malformed("this is an old .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV")
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if archive == nil {
		return nil, damaged(err)
	}
	w := &Workbook{parts: map[string]*zip.File{}}
	for _, file := range archive.File {
		w.parts[partName("", strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	roots, err := w.relations("")
	main := cmp.Or(roots.ofType("officeDocument"), "xl/workbook.xml")
	if err == nil && (w.parts[main] == nil || path.Base(main) == "document.xml" || path.Ext(main) != ".xml") {
		return nil, malformed("this is an archive, or a document that is not .xlsx; save the sheet as CSV or as .xlsx")
	}
	if err == nil {
		err = w.readShared(main)
	}
	return w, damaged(err)
}

func damaged(err error) *cell.Error {
	if refusal, isRefusal := errors.AsType[*cell.Error](err); isRefusal || err == nil {
		return refusal
	}
	return malformed("the workbook is damaged or cut short (%.100s); export it again, or save the sheet as CSV", strings.ToValidUTF8(err.Error(), "?"))
}

func partName(dir, target string) string {
	if strings.HasPrefix(target, "/") {
		dir = ""
	}
	return strings.ToLower(path.Join("/", dir, target)[1:])
}

// element is the start of an XML element. Prefixes are passed over, since writers choose them freely.
type element struct{ xml.StartElement }

func (e element) attr(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e element) isSet(name string) bool { return e.attr(name) == "1" || e.attr(name) == "true" }

// scan reads a part. It calls start with each element that begins, and end, if not nil, with each that ends and the last text in it.
func (w *Workbook) scan(name string, start func(element) error, end func(name string, text []byte) error) error {
	part := w.parts[name]
	if part == nil {
		return fmt.Errorf("it lacks %s", name)
	}
	// The archive's reader refuses a part that is longer than it claims to be.
	if w.unpacked += min(part.UncompressedSize64, maxUnpacked+1); w.unpacked > maxUnpacked {
		return &cell.Error{Code: cell.CodeLimit, Message: fmt.Sprintf("the workbook unpacks to more than the limit of %d MiB; name the sheet with --sheet, or copy it into a workbook of its own", maxUnpacked>>20)}
	}
	stream, err := part.Open()
	if err != nil {
		return err
	}
	defer stream.Close()
	var text []byte
	for decoder := xml.NewDecoder(&shortTokens{Reader: stream}); err == nil; {
		var token xml.Token
		token, err = decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			text, err = text[:0], start(element{token})
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			if end != nil {
				err = end(token.Name.Local, text)
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// shortTokens refuses a tag or a text that is far longer than any cell, since the XML decoder would hold all of it in memory.
type shortTokens struct {
	io.Reader
	length int
}

func (s *shortTokens) Read(buffer []byte) (int, error) {
	n, err := s.Reader.Read(buffer)
	if s.length += n; bytes.IndexByte(buffer[:n], '<') >= 0 {
		s.length = 0
	}
	if s.length > 1<<20 {
		return 0, errors.New("a cell or a tag is longer than 1 MiB")
	}
	return n, err
}

// relation links a part to another.
type relation struct{ id, kind, part string }

type relations []relation

func (list relations) ofType(kind string) string {
	for _, r := range list {
		if r.kind == kind {
			return r.part
		}
	}
	return ""
}

func (w *Workbook) relations(of string) (list relations, err error) {
	dir, base := path.Split(of)
	name := dir + "_rels/" + base + ".rels"
	if w.parts[name] == nil {
		return nil, nil
	}
	err = w.scan(name, func(e element) error {
		if e.Name.Local == "Relationship" && len(list) < 4*maxSheets {
			list = append(list, relation{e.attr("Id"), path.Base(e.attr("Type")), partName(dir, e.attr("Target"))})
		}
		return nil
	}, nil)
	return list, err
}

func (w *Workbook) readShared(main string) error {
	related, err := w.relations(main)
	if err != nil {
		return err
	}
	err = w.scan(main, func(e element) error {
		switch e.Name.Local {
		case "workbookPr":
			w.epoch1904 = w.epoch1904 || e.isSet("date1904")
		case "calcPr":
			w.recompute = e.isSet("fullCalcOnLoad")
		case "sheet":
			if len(w.Tabs) == maxSheets {
				return tooMany("sheets", maxSheets)
			}
			for _, r := range related {
				if r.id == e.attr("id") && r.kind == "worksheet" {
					w.Tabs = append(w.Tabs, Tab{e.attr("name"), strings.HasSuffix(strings.ToLower(e.attr("state")), "hidden"), r.part})
					break
				}
			}
		}
		return nil
	}, nil)
	if part := related.ofType("styles"); err == nil && w.parts[part] != nil {
		err = w.readStyles(part)
	}
	if part := related.ofType("sharedStrings"); err == nil && w.parts[part] != nil {
		err = w.readTexts(part)
	}
	if err == nil && len(w.Tabs) == 0 {
		return errors.New("it has no sheet")
	}
	return err
}

func (w *Workbook) readStyles(part string) error {
	custom, inCells := map[string]numberFormat{}, false
	return w.scan(part, func(e element) error {
		switch name := e.Name.Local; {
		case len(custom)+len(w.formats) > 2*maxFormats:
			return tooMany("styles", maxFormats)
		case name == "numFmt":
			custom[e.attr("numFmtId")] = parseFormat(e.attr("formatCode"))
		case name == "cellXfs":
			inCells = true
		case name == "xf" && inCells:
			format, isCustom := custom[e.attr("numFmtId")]
			if !isCustom {
				format = builtInFormat(e.attr("numFmtId"))
			}
			w.formats = append(w.formats, format)
		}
		return nil
	}, func(name string, _ []byte) error {
		inCells = inCells && name != "cellXfs"
		return nil
	})
}

func (w *Workbook) readTexts(part string) error {
	var text richText
	return w.scan(part, func(e element) error {
		text.start(e.Name.Local)
		return nil
	}, func(name string, content []byte) error {
		if text.end(name, content); name == "si" {
			if w.texts = append(w.texts, text.take()); len(w.texts) > MaxCells {
				return tooMany("texts", MaxCells)
			}
		}
		return nil
	})
}

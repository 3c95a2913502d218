"""Small XLSX and ODS files with their XML spelt out, for what GDAL's writers cannot make."""

from zipfile import ZIP_DEFLATED, ZipFile

_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_archive(path, parts):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def write_xlsx(path, sheets, strings="", formats=(), hidden=(), around=("", ""), overlays=""):
    """`sheets` maps names to the XML of their rows. A cell's style n has the nth of `formats`, from 1.

    `around` is the XML before and after each sheet's rows, and `overlays` that of the conditional styles.
    """
    targets = {f"s{i}": ("worksheet", f"/xl/worksheets/{i}.xml") for i in range(len(sheets))}
    targets |= {"text": ("sharedStrings", "strings.xml"), "look": ("styles", "styles.xml")}
    links = "".join(
        f'<Relationship Id="{i}" Type="{_KINDS}/{k}" Target="{t}"/>' for i, (k, t) in targets.items()
    )
    states = {name: "hidden" if name in hidden else "visible" for name in sheets}
    entries = "".join(
        f'<sheet name="{name}" state="{states[name]}" r:id="s{i}"/>' for i, name in enumerate(sheets)
    )
    codes = "".join(f"<numFmt numFmtId='{164 + i}' formatCode='{code}'/>" for i, code in enumerate(formats))
    styles = "".join(f'<xf numFmtId="{code}"/>' for code in (0, *range(164, 164 + len(formats))))
    parts = {
        "xl/workbook.xml": f'<workbook xmlns:r="{_KINDS}"><sheets>{entries}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/strings.xml": f"<sst>{strings}</sst>",
        "xl/styles.xml": f"<styleSheet><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs>"
        f"<dxfs>{overlays}</dxfs></styleSheet>",
    }
    for i, rows in enumerate(sheets.values()):
        parts[f"xl/worksheets/{i}.xml"] = (
            f"<worksheet>{around[0]}<sheetData>{rows}</sheetData>{around[1]}</worksheet>"
        )
    return write_archive(path, parts)


def xlsx_row(*cells):
    """Texts, numbers, or cells that are already XML."""

    def xml(cell):
        if not isinstance(cell, str):
            return f"<c><v>{cell}</v></c>"
        return cell if cell.startswith("<c") else f'<c t="inlineStr"><is><t>{cell}</t></is></c>'

    return f"<row>{''.join(map(xml, cells))}</row>"


def write_ods(path, rows):
    return write_archive(
        path, {"content.xml": f'<d><table:table table:name="Soils">{rows}</table:table></d>'}
    )


def ods_row(*cells, repeats=1):
    """Texts, or (value, what is shown, repeats)."""

    def xml(cell):
        if isinstance(cell, str):
            return f'<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'
        value, shown, count = cell
        stored = "" if value is None else f'office:value-type="float" office:value="{value}"'
        comment = "<office:annotation><text:p>check</text:p></office:annotation>"
        return (
            f'<table:table-cell {stored} table:number-columns-repeated="{count}">{comment}'
            f"<text:p>{shown}</text:p></table:table-cell>"
        )

    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(map(xml, cells))}</table:table-row>'

"""Streams rows of text into an XLSX file. openpyxl takes several times as long, and spools the sheet to disk first."""

import re
import zipfile
from collections.abc import Iterable, Sequence
from html import escape
from itertools import chain
from pathlib import Path

from ..findings import Finding
from ..message.errors import InputError

MAX_ROWS = 1_048_576
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATED = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"', f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_CELL, _END = '<c t="inlineStr" s="1"><is><t xml:space="preserve">', "</t></is></c>"


def _relationships(**targets: str) -> str:
    each = (f'<Relationship Id="{kind}" Type="{_RELATED}/{kind}" Target="{to}.xml"/>' for kind, to in targets.items())
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(each)}</Relationships>'


def _parts(title: str) -> dict[str, str]:
    kinds = {"workbook": "sheet.main", "worksheets/sheet1": "worksheet", "styles": "styles"}
    overrides = "".join(
        f'<Override PartName="/xl/{name}.xml" ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>',
        "_rels/.rels": _relationships(officeDocument="xl/workbook"),
        "xl/_rels/workbook.xml.rels": _relationships(worksheet="worksheets/sheet1", styles="styles"),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATED}"><bookViews><workbookView/></bookViews><sheets>'
        f'<sheet name="{escape(title)}" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        # Number format 49 is text, so that editing 738E12 does not make a number of it.
        "xl/styles.xml": f'<styleSheet {_MAIN}><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts><fills>'
        '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf xfId="0"/>'
        '<xf xfId="0" numFmtId="49" applyNumberFormat="1"/></cellXfs>'
        '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
    }


def write_workbook(path: Path, title: str, widths: dict[str, int], rows: Iterable[Sequence[str]]) -> None:
    """`widths` has the headings. No cell may hold a control character."""
    columns = (f'<col min="{n}" max="{n}" width="{w}" customWidth="1"/>' for n, w in enumerate(widths.values(), 1))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for name, content in _parts(title).items():
            book.writestr(name, content)
        with book.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(
                f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
                '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
                f"<cols>{''.join(columns)}</cols><sheetData>".encode()
            )
            for number, row in enumerate(chain([list(widths)], rows), 1):
                if number > MAX_ROWS:
                    raise InputError(Finding("export.too_many", "export_fewer", limit=MAX_ROWS - 1))
                cells = _EXCEL_ESCAPE.sub("_x005F_", escape("\0".join(row), False)).replace("\0", _END + _CELL)
                sheet.write(f'<row r="{number}">{_CELL}{cells}{_END}</row>'.encode())
            sheet.write(b"</sheetData></worksheet>")

"""Takes what a user's PDF draws, and nothing else of it."""

import contextlib
import io
import subprocess
from collections.abc import Iterator, Sequence
from typing import Any

import pypdf
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, FloatObject, NameObject, NullObject

from ..files.apart import run_apart, serve

MAX_PAGES, MAX_DEPTH, MAX_BYTES, MAX_SECONDS = 20, 60, 20_000_000, 20
FRAME = (12.0, 30.0, 186.0, 250.0)  # Left, top, width and height on an A4 page, in millimetres.
_POINTS, _A4 = 72 / 25.4, (595.28, 841.89)
# Dictionaries whose keys are names that the file chose.
_NAMED = ("/Font", "/XObject", "/ExtGState", "/ColorSpace", "/Pattern", "/Shading", "/Properties", "/CharProcs")
# The keys with which fonts, images, forms, colours, functions, patterns and their filters are drawn.
_DRAWING_KEYS = """
    Type Subtype Resources BBox Matrix FormType Group S CS I K G BC TR Name Filter DecodeParms Predictor Colors Columns
    BitsPerComponent EarlyChange Rows EndOfLine EncodedByteAlign EndOfBlock BlackIs1 JBIG2Globals ColorTransform Width
    Height Intent ImageMask Mask Decode Interpolate SMask SMaskInData Matte BaseFont FirstChar LastChar Widths
    FontDescriptor Encoding BaseEncoding Differences ToUnicode DescendantFonts CIDSystemInfo Registry Ordering
    Supplement CIDToGIDMap DW W DW2 W2 CMapName WMode UseCMap FontName FontFamily FontWeight Flags FontBBox FontMatrix
    ItalicAngle Ascent Descent CapHeight XHeight StemV MissingWidth FontFile FontFile2 FontFile3 Length1 Length2 Length3
    N Alternate Range WhitePoint BlackPoint Gamma FunctionType Domain C0 C1 Functions Bounds Encode Size BitsPerSample
    Order PatternType PaintType TilingType XStep YStep ShadingType Background AntiAlias Coords Function Extend
    BitsPerCoordinate BitsPerFlag VerticesPerRow LW LC LJ ML D RI OP op OPM SA BM CA ca AIS TK
"""
_DRAWING = {*_NAMED, *(f"/{key}" for key in _DRAWING_KEYS.split())}
_NOT_DRAWN = ("/EmbeddedFile", "/Filespec", "/Action", "/Annot", "/Page", "/Pages", "/Catalog", "/PS", "/JavaScript")
_HIDDEN = 2 | 32


def framed_pages(content: bytes) -> list[pypdf.PageObject]:
    """A4 pages, each with one of the file's inside FRAME. None at all if it is damaged, locked or too large."""
    try:
        framed = run_apart(__name__, content, MAX_SECONDS)
    except (subprocess.SubprocessError, OSError):
        return []
    return list(pypdf.PdfReader(io.BytesIO(framed)).pages)


def _framed(content: bytes) -> bytes:
    reader, writer, output = pypdf.PdfReader(io.BytesIO(content)), pypdf.PdfWriter(), io.BytesIO()
    if (reader.is_encrypted and not reader.decrypt("")) or not 0 < len(reader.pages) <= MAX_PAGES:
        raise ValueError
    frame_left, top, width, height = (each * _POINTS for each in FRAME)
    frame, seen = (frame_left, _A4[1] - top - height, frame_left + width, _A4[1] - top), dict[int, Any]()
    for page in reader.pages:
        box, contents = _bounds(page.cropbox), page.get_contents()
        whole = _stream(b"" if contents is None else contents.get_data())
        whole[NameObject("/BBox")] = ArrayObject(map(FloatObject, box))
        whole[NameObject("/Resources")] = page.get("/Resources", DictionaryObject())
        turned = pypdf.Transformation().rotate(-page.rotation)
        fitted = turned.transform(_onto(_bounds(box, turned), frame, keep_shape=True))
        forms, drawing = DictionaryObject(), ""
        for number, (form, placed) in enumerate([(whole, pypdf.Transformation()), *_appearances(page)]):
            _strip(form, seen)
            form[NameObject("/Subtype")] = NameObject("/Form")
            copy = form.clone(writer)
            forms[NameObject(f"/Attached{number}")] = getattr(copy, "indirect_reference", None) or writer._add_object(
                copy
            )
            drawing += f"q {_numbers(placed.ctm)} cm /Attached{number} Do Q\n"
        clip = _numbers((box[0], box[1], box[2] - box[0], box[3] - box[1]))
        sheet = writer.add_blank_page(*_A4)
        sheet[NameObject("/Resources")] = DictionaryObject({NameObject("/XObject"): forms})
        sheet.replace_contents(_stream(f"q {_numbers(fitted.ctm)} cm {clip} re W n\n{drawing}Q".encode()))
    writer.write(output)
    if output.tell() > MAX_BYTES:
        raise ValueError
    return output.getvalue()


def _appearances(page: Any) -> Iterator[tuple[Any, pypdf.Transformation]]:
    """A form's filled fields and its stamps are annotations. Only their look is kept."""
    for note in (each.get_object() for each in page.annotations or ()):
        with contextlib.suppress(LookupError, TypeError, ZeroDivisionError):
            look = note["/AP"]["/N"]
            look = look if "/BBox" in look else look[note["/AS"]]
            own = pypdf.Transformation(tuple(look["/Matrix"])) if "/Matrix" in look else None
            if not ("/F" in note and note["/F"] & _HIDDEN):
                yield look, _onto(_bounds(look["/BBox"], own), _bounds(note["/Rect"]))


def _strip(value: Any, seen: dict[int, Any], named: bool = False, depth: int = 0) -> None:
    """In place. Under a name of the file's choosing stands a resource, and never a text such as a script."""
    if depth > MAX_DEPTH:
        raise ValueError
    if id(value) in seen:
        return
    if not named:
        seen[id(value)] = value  # Kept, so that its id is not used again.
    for key, each in list(value.items() if isinstance(value, dict) else enumerate(value)):
        target = each.get_object()
        known = isinstance(target, dict | list | NameObject) if named else isinstance(key, int) or key in _DRAWING
        foreign = isinstance(target, dict) and any(target.get(k) in _NOT_DRAWN for k in ("/Type", "/Subtype", "/S"))
        if foreign and isinstance(value, list):
            value[key] = NullObject()
        elif foreign or not known:
            del value[key]
        elif isinstance(target, dict | list):
            _strip(target, seen, not named and key in _NAMED and type(target) is DictionaryObject, depth + 1)


def _stream(data: bytes) -> Any:
    if len(data) > MAX_BYTES:
        raise ValueError
    stream = DecodedStreamObject()
    stream.set_data(data)
    return stream.flate_encode()


def _bounds(box: Sequence[Any], moved: pypdf.Transformation | None = None) -> tuple[float, ...]:
    corners = [(float(box[x]), float(box[y])) for x in (0, 2) for y in (1, 3)]
    xs, ys = zip(*(moved.apply_on(corner) if moved else corner for corner in corners), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _onto(box: Sequence[float], target: Sequence[float], keep_shape: bool = False) -> pypdf.Transformation:
    """Their top left corners meet."""
    across, down = ((target[end] - target[end - 2]) / (box[end] - box[end - 2]) for end in (2, 3))
    scales = (min(across, down),) * 2 if keep_shape else (across, down)
    return pypdf.Transformation().translate(-box[0], -box[3]).scale(*scales).translate(target[0], target[3])


def _numbers(values: Sequence[float]) -> str:
    return " ".join(f"{value:.5f}" for value in values)


if __name__ == "__main__":
    serve(_framed)

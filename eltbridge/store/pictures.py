"""Photographs and logos: checked, turned upright and scaled once, when they are attached."""

import hashlib
import io
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..bench.devices import Picture
from ..files.text import read_whole
from ..findings import Finding
from ..message.errors import InputError

MAX_PHOTOS, MAX_PICTURE_BYTES, MAX_PIXELS = 8, 40_000_000, 120_000_000
PHOTO_SIDE, LOGO_SIDE = 2000, 600


def require_room_for(photos: int) -> None:
    if photos > MAX_PHOTOS:
        raise InputError(Finding("picture.too_many", "leave_some_out", limit=MAX_PHOTOS))


def attach(paths: Sequence[str | Path], longest_side: int, contents: dict[str, bytes]) -> tuple[Picture, ...]:
    """The pictures as a Record names them. Their bytes are added to `contents`, by their hashes."""
    require_room_for(len(paths))
    attached = []
    for path in map(Path, paths):
        content = load_picture(path, longest_side)
        attached.append(Picture(path.name, hashlib.sha256(content).hexdigest()))
        contents[attached[-1].sha256] = content
    return tuple(attached)


def load_picture(path: Path, longest_side: int) -> bytes:
    """As a JPEG, without the camera's metadata."""
    from PIL import Image, ImageOps

    raw = read_whole(path, MAX_PICTURE_BYTES)
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(raw), formats=("JPEG", "PNG", "WEBP", "BMP", "GIF", "TIFF"))
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            image.thumbnail((longest_side, longest_side))
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(Finding("picture.too_large", "smaller_copy", name=path.name, limit=MAX_PIXELS)) from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(Finding("picture.unreadable", "save_as_jpeg", name=path.name)) from error
    on_white, output = Image.new("RGB", upright.size, "white"), io.BytesIO()
    on_white.paste(upright, mask=upright)
    on_white.save(output, "JPEG", quality=88)
    return output.getvalue()

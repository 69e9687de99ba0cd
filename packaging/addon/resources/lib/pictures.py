"""Draws a panel's digits as a PNG file, since Kodi has no font for them and no image library."""

from __future__ import annotations

import functools
import math
import struct
import zlib
from pathlib import Path
from typing import Tuple, TypedDict

# A bar between two points of a digit's cell, or a dot if they are the same.
Stroke = Tuple[int, int, int, int]

CELL_WIDTH, HEIGHT, MARGIN = 190, 280, 30
LEFT, CENTRE, RIGHT, TOP, MIDDLE, BOTTOM = 30, 85, 140, 35, 140, 245
OUTLINE: list[Stroke] = [
    (LEFT, TOP, RIGHT, TOP),
    (RIGHT, TOP, RIGHT, MIDDLE),
    (RIGHT, MIDDLE, RIGHT, BOTTOM),
    (LEFT, BOTTOM, RIGHT, BOTTOM),
    (LEFT, MIDDLE, LEFT, BOTTOM),
    (LEFT, TOP, LEFT, MIDDLE),
]
SPOKES = [(LEFT, MIDDLE), (RIGHT, MIDDLE)] + [
    (x, y) for y in (TOP, BOTTOM) for x in (LEFT, CENTRE, RIGHT)
]
# The strokes of a digit with that many segments, in the order of a mask's bits.
FACES: dict[int, list[Stroke]] = {
    7: [*OUTLINE, (LEFT, MIDDLE, RIGHT, MIDDLE)],
    14: [*OUTLINE, *((CENTRE, MIDDLE, x, y) for x, y in SPOKES)],
}
DOT: Stroke = (170, BOTTOM, 170, BOTTOM)
COLON: list[Stroke] = [(180, y, 180, y) for y in (95, 185)]
THICKNESS = {7: 11, 14: 8}
# The palette has the background, an unlit segment and a lit one.
PALETTE = bytes.fromhex("07090b 23292e eafcff")
UNLIT, LIT = 1, 2


class Picture(TypedDict):
    segments: int
    # A mask for each digit. The dot follows the last segment.
    digits: list[int]
    # How many digits precede each colon that is lit.
    colons: list[int]


def save(picture: Picture, folder: Path) -> Path:
    """Writes the PNG. Kodi caches an image by its path, so the name depends on the content."""
    parts = [[picture["segments"]], picture["digits"], picture["colons"]]
    path = folder / ("_".join("-".join(map(str, part)) for part in parts) + ".png")
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".new").write_bytes(encode(draw(picture)))
        path.with_suffix(".new").replace(path)
    return path


def draw(picture: Picture) -> list[bytearray]:
    """Each row of pixels, as indexes into the palette."""
    segments, digits = picture["segments"], picture["digits"]
    rows = [bytearray(CELL_WIDTH * len(digits) + 2 * MARGIN) for _ in range(HEIGHT)]
    for place, mask in enumerate(digits):
        inks = [(it, LIT if mask >> bit & 1 else UNLIT) for bit, it in enumerate(FACES[segments])]
        if mask >> segments & 1:
            inks.append((DOT, LIT))
        if place + 1 in picture["colons"]:
            inks += [(dot, LIT) for dot in COLON]
        shift = MARGIN + 10 + place * CELL_WIDTH
        for stroke, ink in sorted(inks, key=lambda it: it[1]):
            for y, start, end in spans(stroke, THICKNESS[segments]):
                rows[y][shift + start : shift + end] = bytes([ink]) * (end - start)
    return rows


@functools.lru_cache(maxsize=None)
def spans(stroke: Stroke, radius: int) -> list[tuple[int, int, int]]:
    """Each row that a stroke covers, with its first column and the one after its last."""
    x0, y0, x1, y1 = stroke
    length = math.hypot(x1 - x0, y1 - y0)
    dx, dy = ((x1 - x0) / length, (y1 - y0) / length) if length else (0.0, 0.0)

    def covers(x: int, y: int) -> bool:
        if not length:
            return math.hypot(x - x0, y - y0) <= radius
        along = (x - x0) * dx + (y - y0) * dy
        across = abs((x - x0) * dy - (y - y0) * dx)
        # The ends are pointed, and leave a gap to the next segment.
        return across <= min(radius, along - 3, length - along - 3)

    found = []
    columns = range(min(x0, x1) - radius, max(x0, x1) + radius + 1)
    for y in range(min(y0, y1) - radius, max(y0, y1) + radius + 1):
        if covered := [x for x in columns if covers(x, y)]:
            found.append((y, covered[0], covered[-1] + 1))
    return found


def encode(rows: list[bytearray]) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        checksum = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)

    header = struct.pack(">IIBBBBB", len(rows[0]), len(rows), 8, 3, 0, 0, 0)
    pixels = zlib.compress(b"".join(b"\0" + row for row in rows))
    chunks = [(b"IHDR", header), (b"PLTE", PALETTE), (b"IDAT", pixels), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in chunks)

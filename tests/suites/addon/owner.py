"""An owner who sees the modelled chip's LEDs through a board, and knows nothing else of it.

As a program it takes a board's name and the terminal's last question, and prints the keys to type.
"""

import re
import subprocess
import sys
from pathlib import Path

import tomllib

REPOSITORY = Path(__file__).resolve().parents[3]
TWELVE_THIRTY_FOUR = ([0x06, 0x5B, 0x4F, 0x66], [2])


def chip(*words):
    return subprocess.check_output(["chip", *words], text=True).strip()


def board(name):
    return tomllib.loads((REPOSITORY / f"daemon/files/boards/{name}.toml").read_text())


def look(board):
    """The digits' masks, the colons and the icons that are lit."""
    grids = [int(word, 16) * (chip("get", "on") == "1") for word in chip("get", "grids").split()]

    def is_lit(led):
        grid, segment = (int(re.search(rf"{pin}(\d+)", led)[1]) - 1 for pin in ["GRID", "SE?G"])
        return grids[grid] >> segment & 1

    def mask(digit):
        return sum(is_lit(f"{digit}/{pin}") << bit for bit, pin in enumerate(board["segments"]))

    colons = [colon["after"] for colon in board["colons"] if is_lit(colon["led"])]
    icons = [name for name, led in board.get("indicators", {}).items() if is_lit(led)]
    return [mask(digit) for digit in board["digits"]], colons, icons


def sight(board):
    digits, colons, icons = look(board)
    if (digits, colons) == TWELVE_THIRTY_FOUR:
        return "right"
    return "wrong" if any(digits) or colons or icons else "dark"


def read_drawing(rows):
    """The masks and colons of four large digits, of which only the lit parts are blocks."""
    places = [(0, 2), (1, 5), (4, 5), (5, 2), (4, 0), (1, 0), (3, 2)]
    digits, colons, left = [], [], 0
    for number in range(1, 5):
        lit = [rows[y].ljust(80)[left + x] in "▄▀█" for y, x in places]
        digits.append(sum(is_lit << bit for bit, is_lit in enumerate(lit)))
        has_colon = rows[2].ljust(80)[left + 8] == "▀"
        colons += [number] * has_colon
        left += 11 if has_colon else 9
    return digits, colons


def keys_for(question, board):
    lines, (digits, colons, icons) = question.splitlines(), look(board)
    if "Which icon" in question:
        names = [
            line.lstrip("> ") for line in lines[-lines[::-1].index("Which icon is lit now?") :]
        ]
        wanted = icons[0] if icons else "No icon is lit"
        return r"\033[B" * names.index(wanted if wanted in names else "Another icon")
    if "Which of these" not in question:
        return sight(board)
    for y, line in enumerate(lines):
        for label in re.finditer(r"(?<!\S)(\d)\) ", line):
            if read_drawing([row[label.end() :] for row in lines[y : y + 6]]) == (digits, colons):
                return label[1]
    return "none"


if __name__ == "__main__":
    print(keys_for(sys.stdin.read(), board(sys.argv[1])))

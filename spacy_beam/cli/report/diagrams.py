"""Where to draw the words and arcs of one sentence's dependency trees. page.html draws them."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

# Pixels. A letter's width is a generous guess, as the reader's font is unknown.
_WORD_LETTER, _LABEL_LETTER, _GAP = 7.8, 6.6, 16
_LEVEL, _CORNER, _MARGIN, _ARROW, _ASIDE = 15, 6, 8, 5, 5
_REACH = 60  # On a long arc, the label stays this near its word.


class Arrow(NamedTuple):
    """Paths in SVG's notation. The words stand just below y = 0, and arcs rise from there."""

    line: str
    arrow: str
    label_x: int
    label_y: int


class Picture(NamedTuple):
    xs: list[int]
    width: int
    height: int
    arcs: list[Arrow]


def lay_out(words: Sequence[str], trees: Sequence[dict[str, Any]]) -> list[Picture]:
    """A picture of each tree. A word has the same column in all of them."""
    halves = [0, *(round(_WORD_LETTER * _letters(word) / 2) for word in words), 0]
    steps = [left + _GAP + right for left, right in pairwise(halves)]
    for tree in trees:  # An arc between neighbours must be as wide as its label.
        for word, (head, label) in enumerate(zip(tree["heads"], tree["relations"], strict=True)):
            if abs(head - 1 - word) == 1:
                gap = max(head - 1, word)
                steps[gap] = max(steps[gap], round(_LABEL_LETTER * _letters(label)) + _GAP)
    *xs, width = accumulate(steps)
    pictures = []
    for tree in trees:
        heads = [head - 1 for head in tree["heads"]]
        levels = _levels(heads)
        height = _LEVEL * max(levels) + 2 * _MARGIN
        pictures.append(Picture(xs, width, height, list(_arcs(xs, heads, levels))))
    return pictures


def _levels(heads: list[int]) -> list[int]:
    """Each arc runs just above the shorter ones that it spans; the root's stands above them all."""
    levels, over_gap = [0] * len(heads), [0] * len(heads)
    attached = (word for word, head in enumerate(heads) if head >= 0)
    for word in sorted(attached, key=lambda word: abs(heads[word] - word)):
        left, right = sorted((word, heads[word]))
        levels[word] = 1 + max(over_gap[left:right])
        over_gap[left:right] = [levels[word]] * (right - left)
    top = 1 + max(levels)
    return [level or top for level in levels]


def _arcs(xs: list[int], heads: list[int], levels: list[int]) -> Iterator[Arrow]:
    for x, head, level in zip(xs, heads, levels, strict=True):
        y = -_LEVEL * level - 2
        arrow = f"M{x} 0l-3 -{_ARROW}h6z"
        if head < 0:
            yield Arrow(f"M{x} {y}V-{_ARROW}", arrow, x, y - 3)
            continue
        side = 1 if x > xs[head] else -1
        start, turn = xs[head] + side * _ASIDE, side * _CORNER
        line = (
            f"M{start} 0V{y + _CORNER}q0 -{_CORNER} {turn} -{_CORNER}"
            f"H{x - turn}q{turn} 0 {turn} {_CORNER}V-{_ARROW}"
        )
        yield Arrow(line, arrow, x - side * min(abs(x - start) // 2, _REACH), y - 3)


def _letters(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)

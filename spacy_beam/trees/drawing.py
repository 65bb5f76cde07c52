"""Trees as SVG, and as an HTML page that needs no other file.

Each word has a column, and each phrase stands in the column of its lexical head. So the line
down to a head child is straight, no lines cross, and no labels overlap.
"""

import html
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, Protocol

_FONTS = "Helvetica, Arial, 'PingFang SC', 'Microsoft YaHei', 'Noto Sans CJK SC', sans-serif"
_INK, _PHRASE, _TAG, _SPINE, _BRANCH = "#1c2430", "#1f5f8b", "#94601a", "#5a8cae", "#b9c2cc"
_WORD_SIZE, _LABEL_SIZE, _TAG_SIZE = 15, 12, 10
_MARGIN, _GAP, _ROW, _WORD_ROW, _CORNER = 16, 14, 36, 21, 7

_PAGE = """\
<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ margin: 24px; background: #f3f5f7; font-family: {fonts} }}
figure {{ margin: 0 0 20px; background: #fff; border: 1px solid #dde2e8; border-radius: 8px }}
figcaption {{ padding: 14px 16px 0; color: #5b6673; font-size: 14px; line-height: 1.5 }}
figure div {{ overflow-x: auto; border-radius: 8px }}
svg {{ display: block }}
</style>
</head>
<body>
{figures}
</body>
</html>
"""


class Drawable(Protocol):
    """What a picture needs of a Tree. Each node has a `label`, and a word as its `head`."""

    @property
    def words(self) -> Sequence[str]: ...

    def nodes(self) -> Sequence[Any]: ...

    def children(self) -> list[list[int]]: ...


def to_svg(trees: Iterable[Drawable]) -> str:
    """One picture, with the trees one below another."""
    groups = []
    width = height = 0
    for tree in trees:
        marks, tree_width, tree_height = _draw(tree)
        groups.append(f'<g transform="translate(0 {height})">\n{marks}\n</g>\n')
        width, height = max(width, tree_width), height + tree_height
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{_FONTS}" text-anchor="middle">\n'
        f'<rect width="100%" height="100%" fill="#fff"/>\n{"".join(groups)}</svg>'
    )


def to_html(trees: Iterable[Drawable], title: str = "Trees") -> str:
    """A page with one figure a tree. A wide tree scrolls by itself."""
    return page(((" ".join(tree.words), [to_svg([tree])]) for tree in trees), title)


def page(figures: Iterable[tuple[str, Sequence[str]]], title: str) -> str:
    """HTML, given each figure's caption as plain text and its pictures as SVG."""
    marks = (
        f"<figure><figcaption>{escape(caption)}</figcaption>\n"
        f"{''.join(f'<div>{picture}</div>' for picture in pictures)}</figure>"
        for caption, pictures in figures
    )
    return _PAGE.format(title=escape(title), fonts=_FONTS, figures="\n".join(marks))


def _draw(tree: Drawable) -> tuple[str, int, int]:
    """The tree's SVG elements, and the width and height that they need."""
    nodes, children = tree.nodes(), tree.children()
    columns = [_width(word, _WORD_SIZE) for word in tree.words]
    for node in nodes:
        columns[node.head] = max(columns[node.head], _width(node.label, _LABEL_SIZE))
    edges = list(accumulate((column + _GAP for column in columns), initial=_MARGIN))
    xs = [edges[node.head] + columns[node.head] // 2 for node in nodes]

    levels = [0] * len(nodes)
    for phrase in reversed(range(len(children))):
        levels[phrase] = 1 + max(levels[child] for child in children[phrase])
    ys = [_MARGIN + _LABEL_SIZE + (levels[0] - level) * _ROW for level in levels]

    spines, branches = [], []
    for phrase, family in enumerate(children):
        x, y = xs[phrase], ys[phrase]
        for child in family:
            foot = ys[child] - _LABEL_SIZE - 1
            if nodes[child].head == nodes[phrase].head:
                spines.append(f"M{x} {y + 5}V{foot}")
            else:
                turn = _CORNER if xs[child] > x else -_CORNER
                branches.append(
                    f"M{x} {y + 12}H{xs[child] - turn}q{turn} 0 {turn} {_CORNER}V{foot}"
                )

    labels = [_text(node.label, x, y) for node, x, y in zip(nodes, xs, ys, strict=True)]
    first_word, baseline = len(children), ys[-1] + _WORD_ROW
    words = [_text(word, x, baseline) for word, x in zip(tree.words, xs[first_word:], strict=True)]
    marks = [
        # Half a pixel over, so that a thin line fills one row of pixels and does not blur over two.
        f'<path d="{"".join(branches)}" fill="none" stroke="{_BRANCH}" '
        'transform="translate(.5 .5)"/>',
        f'<path d="{"".join(spines)}" fill="none" stroke="{_SPINE}" stroke-width="2"/>',
        f'<g fill="{_PHRASE}" font-size="{_LABEL_SIZE}" font-weight="bold">',
        *labels[:first_word],
        f'</g><g fill="{_TAG}" font-size="{_TAG_SIZE}">',
        *labels[first_word:],
        f'</g><g fill="{_INK}" font-size="{_WORD_SIZE}">',
        *words,
        "</g>",
    ]
    return "\n".join(marks), edges[-1] - _GAP + _MARGIN, baseline + _MARGIN + 4


def _text(text: str, x: int, y: int) -> str:
    return f'<text x="{x}" y="{y}">{escape(text)}</text>'


def escape(text: str) -> str:
    return html.escape(legible(text))


def legible(text: str) -> str:
    return "".join(map(_legible, text))


def _legible(char: str) -> str:
    """XML forbids control characters and lone surrogates, even as entities."""
    if char.isspace():
        return " "
    return (
        "\ufffd" if unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" else char
    )


def _width(text: str, size: int) -> int:
    """A generous estimate in pixels, as the reader's font is unknown."""
    return round(size * sum(map(_ems, text)))


def _ems(char: str) -> float:
    if unicodedata.combining(char):
        return 0.0
    if unicodedata.category(char) == "So" and not char.isascii():
        return 1.25  # Emoji.
    if unicodedata.east_asian_width(char) in "WF" or char in "MW@%—…":
        return 1.0
    if char in "fijlrt.,:;'!|()[] ":
        return 0.32
    return 0.8 if char.isupper() or char in "mw" else 0.58

"""Tells a file's encoding from its first bytes, where they leave no doubt."""

import codecs
import re

from ..errors import SettingError

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}

# Nearly any bytes decode as GB and as Big5. Only the right reading is full of everyday characters.
_EVERYDAY = frozenset(
    "的一是不了在人有我他她你中大上到和地也子道出而要就下得可年生自那能着去之家用行所然事成方多么"
    "法如都同起看定天分好小部其些主理心本前但因只想日者意力它把十民第公此已工使情明性知全三又正外"
    "高由被很最重物手向文美相利二等或新己身果西月合回特代内信表化老世位次度任常先海通教原提立及比"
    "水名真走各入口平打更女四神何安少才受目太量再感建做接必件市期直山金指克南北京今昨吃喜欢歡百五"
    "这這个個们們来來为為国國说說时時会會过過对對里裡后後发發种種经經学學现現当當没沒动動还還进進"
    "样樣开開从從实實军軍无無与與长長机機关關点點业業将將两兩间間问問应應头頭体體见見产產话話给給"
    "门門儿兒东東员員几幾认認条條气氣题題电電数數报報书書买買车車爱愛区區台湾灣港於于以作面政"
)
_GB, _BIG5 = ("gb18030",), ("cp950", "big5hkscs")
_LEAST_SHARE, _LEAST_DISTINCT, _LEAST_LEAD = 0.3, 3, 2
_NOT_PUNCTUATION = re.compile(r"[^\x00-\x7f\u2000-\u206f\u3000-\u303f\ufe30-\ufe6f\uff00-\uff5e]")
# Releases 1 to 5 of the Chinese Treebank are in GB, and some of their files are a few words long.
_CHINESE_TREEBANK = re.compile(rb"\((IP|PU|NR)[-\s]")


def by_mark(start: bytes) -> str | None:
    """The encoding that a byte-order mark declares."""
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), None)


def by_content(start: bytes) -> str:
    """GB or Big5 if the bytes are plainly Chinese in one of them. Otherwise UTF-8 is expected."""
    if _decode(start, "utf-8") is not None:
        return "utf-8"
    (rival, _), (share, name) = sorted(_everyday_share(start, names) for names in (_GB, _BIG5))
    if share >= max(_LEAST_SHARE, _LEAST_LEAD * rival):
        return name
    is_treebank = _CHINESE_TREEBANK.search(start) and _is_simplified(start)
    return "gb18030" if is_treebank else "utf-8"


def check(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, UnicodeError, TypeError):
        raise SettingError(
            f"There is no text encoding named {name!r}. "
            "Use one of Python's names, such as utf-8, cp1252, gb18030 or big5."
        ) from None
    return name


def _everyday_share(start: bytes, names: tuple[str, ...]) -> tuple[float, str]:
    for name in names:
        letters = _NOT_PUNCTUATION.findall(_decode(start, name) or "")
        if len(_EVERYDAY.intersection(letters)) >= _LEAST_DISTINCT:
            return sum(map(_EVERYDAY.__contains__, letters)) / len(letters), name
    return 0.0, names[0]


def _is_simplified(start: bytes) -> bool:
    return _decode(start, "gb2312") is not None


def _decode(start: bytes, name: str) -> str | None:
    """The bytes may stop inside a character."""
    try:
        return codecs.getincrementaldecoder(name)().decode(start)
    except UnicodeError:
        return None

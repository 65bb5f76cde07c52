"""Head rules: which child gives a phrase its lexical head. docs/formats.md has the file format."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, SettingError
from ..files import open_inputs
from .tree import Phrase, Tree, is_punctuation

BUILT_IN = ("collins", "yamada-matsumoto", "zhang-clark")
ANY_LABEL = "*"

_FROM_RIGHT = {"left": False, "l": False, "right": True, "r": True}
# CRAFT and GUM fit Collins's rules at 0.99; Sinica, which shares S, NP, VP and PP, at 0.37.
_GOOD_FIT = 0.75
_SAMPLE_SIZE = 2000


class _Rule(NamedTuple):
    searches: list[tuple[bool, frozenset[str]]]  # Whether from the right, and for which labels.
    ends_from_right: bool

    def find(self, labels: Sequence[str]) -> int | None:
        for from_right, wanted in self.searches:
            if not wanted.isdisjoint(labels):
                return next(i for i in _scan(len(labels), from_right) if labels[i] in wanted)
        return None


class HeadRules:
    """A table of head rules. `text` is all that there is to save."""

    def __init__(self, text: str, name: str = "head rules") -> None:
        self.text = text
        self.name = name
        self._rules: dict[str, _Rule] = {}
        for number, line in enumerate(text.splitlines(), 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            labels, *searches = line.split(maxsplit=1)
            rule = _parse_rule("".join(searches), f"{name}:{number}")
            for label in labels.split("|"):
                if label in self._rules:
                    raise InputError(
                        f"{name}:{number}: a second rule for {label}. Join the two with ';'."
                    )
                self._rules[label] = rule
        if not self._rules:
            raise InputError(f"{name}: no rules. Write one a line, such as 'PP left IN TO'.")
        self._default = self._rules.get(ANY_LABEL, _Rule([], ends_from_right=True))

    def __repr__(self) -> str:
        return f"<HeadRules {self.name}>"

    def apply(self, tree: Tree) -> Tree:
        """The same tree, with the heads that these rules give."""
        nodes = tree.nodes()
        for position, children in reversed(list(enumerate(tree.children()))):
            label, start, end, _ = nodes[position]
            head = self._find_head(label, [nodes[child] for child in children], tree.words)
            nodes[position] = Phrase(label, start, end, head)
        return Tree(tree.words, tree.tags, tuple(nodes[: len(tree.phrases)]))

    def fit(self, trees: Sequence[Tree]) -> float:
        """The share of branching phrases that have a rule, and a child that it asks for."""
        found = []
        for label, children, _ in _branchings(trees):
            rule = self._rules.get(label)
            found.append(bool(rule and (not rule.searches or rule.find(children) is not None)))
        return sum(found) / len(found) if found else 1.0

    def _find_head(self, label: str, children: list[Phrase], words: Sequence[str]) -> int:
        if len(children) == 1:
            return children[0].head
        rule = self._rules.get(label, self._default)
        found = rule.find([child.label for child in children])
        if found is not None:
            return children[found].head
        heads = [children[i].head for i in _scan(len(children), rule.ends_from_right)]
        return next((head for head in heads if not is_punctuation(words[head])), heads[0])


def load_rules(source: str | Path) -> HeadRules:
    """Built-in rules by name, or a user's from a file."""
    if source in BUILT_IN:
        return _built_in(source)
    if not Path(source).is_file():
        raise SettingError(
            f"{source}: there is no such file of head rules. "
            f"Give a file, or one of {', '.join(BUILT_IN)}."
        )
    lines = (line for file in open_inputs([source], ()) for _, line in file.lines())
    return HeadRules("\n".join(lines), str(source))


def choose_rules(trees: Sequence[Tree]) -> HeadRules:
    """The English or Chinese rules if they fit the treebank's labels, else a guess from it."""
    sample = trees[:: 1 + len(trees) // _SAMPLE_SIZE]
    best = max(map(_built_in, ("collins", "zhang-clark")), key=lambda rules: rules.fit(sample))
    return best if best.fit(sample) >= _GOOD_FIT else guess_rules(trees)


def guess_rules(trees: Sequence[Tree]) -> HeadRules:
    """Rules for an unknown label set, from the habit of naming a phrase after its head.

    Labels with one initial are a family (NP, Nab, NOUN). A phrase is headed by its own family,
    or by the verbs', if most such phrases have a child from it, and else by the family that is
    there most often. Words beat phrases, and the search starts at the family's usual edge.
    """
    seen: defaultdict[str, list[list[str]]] = defaultdict(list)
    tags: set[str] = set()
    for label, children, tree in _branchings(trees):
        seen[label].append(children)
        tags.update(tree.tags)
    lines = [_guess_rule(label, seen[label], tags) for label in sorted(seen) if _is_name(label)]
    return HeadRules("\n".join([*lines, f"{ANY_LABEL} right"]) + "\n", "guessed")


def _guess_rule(label: str, phrases: list[list[str]], tags: set[str]) -> str:
    present = Counter(
        family
        for children in phrases
        for family in sorted({_family(child) for child in children if _is_name(child)})
    )
    if not present:
        return f"{label} right"
    usual = (family for family in (_family(label), "V") if 2 * present[family] > len(phrases))
    family = next(usual, present.most_common(1)[0][0])
    kin = {c for children in phrases for c in children if _is_name(c) and _family(c) == family}
    lean = sum((children[0] in kin) - (children[-1] in kin) for children in phrases)
    ranks = ["|".join(sorted(rank)) for rank in (kin & tags, kin - tags) if rank]
    return " ".join([label, "left" if lean > 0 else "right", *ranks])


def _family(label: str) -> str:
    return label[0].upper()


def _is_name(label: str) -> bool:
    """Whether the label is no punctuation tag, and can be written in a rule."""
    return label[:1].isalpha() and not any(char in "|;" or char.isspace() for char in label)


def _branchings(trees: Sequence[Tree]) -> Iterator[tuple[str, list[str], Tree]]:
    for tree in trees:
        nodes = tree.nodes()
        for phrase, children in zip(tree.phrases, tree.children(), strict=True):
            if len(children) > 1:
                yield phrase.label, [nodes[child].label for child in children], tree


def _parse_rule(text: str, place: str) -> _Rule:
    searches = []
    for part in text.rstrip("; \t").split(";"):
        side, *ranks = part.split() or [""]
        if side not in _FROM_RIGHT:
            raise InputError(
                f"{place}: found {side!r} where 'left' or 'right' should be. "
                "Write a rule like 'VP left VBD|VBZ VP; right'."
            )
        searches += [(_FROM_RIGHT[side], frozenset(rank.split("|"))) for rank in ranks]
    return _Rule(searches, _FROM_RIGHT[side])


def _scan(count: int, from_right: bool) -> range:
    return range(count - 1, -1, -1) if from_right else range(count)


@cache
def _built_in(name: str) -> HeadRules:
    file = resources.files(__package__) / "rules" / f"{name}.txt"
    return HeadRules(file.read_text(encoding="utf-8"), name)

"""Every score that a gold corpus allows, as a table and as plain data."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..corpus.sentence import BLANK, Sentence
from . import attachment, conll18
from .alignment import Score, Side

if TYPE_CHECKING:
    from ..trees import Tree
    from .evalb import Tally

_NEEDS = {
    "upos": ("UPOS", "UFeats", "AllTags", "MLAS"),
    "lemma": ("Lemmas", "BLEX"),
    "xpos": ("XPOS",),
    "head": ("UAS",),
    "deprel": ("LAS", "LAS with subtypes", "CLAS", "MLAS", "BLEX"),
}
_EVALB = {
    "complete_match": "Complete",
    "average_crossing": "Crossing",
    "no_crossing": "None cross",
    "tagging": "Tagging",
}


@dataclass
class Summary:
    """The shared task's scores, the papers' accuracies without punctuation, and evalb's."""

    scores: dict[str, Score]
    accuracies: dict[str, Score] = field(default_factory=dict)
    brackets: dict[str, "Tally"] = field(default_factory=dict)
    # The scores of columns that either side leaves blank, which the table does not show.
    idle: set[str] = field(default_factory=set)

    def to_dict(self) -> dict[str, dict[str, Any]]:
        plain = {
            name: {"p": each.precision, "r": each.recall, "f": each.f, **each._asdict()}
            for name, each in (self.scores | self.accuracies | self._bracket_scores()).items()
        }
        for name, tally in self.brackets.items():
            plain[name] |= {key: getattr(tally, key) for key in _EVALB}
        return plain

    def to_text(self, title: str) -> str:
        shown = {
            name: each for name, each in self.scores.items() if any(each) and name not in self.idle
        }
        lines = [_row(title, "Precision", "Recall", "F1"), *_rows(shown)]
        if self.accuracies:
            lines += ["Heads, without punctuation", *_rows(self.accuracies, indent="  ")]
        if self.brackets:
            lines.append(_row("evalb", "Precision", "Recall", "F1", *_EVALB.values()))
        for name, tally in self.brackets.items():
            shares = map(_percent, (tally.precision, tally.recall, tally.f1, tally.complete_match))
            rest = (
                f"{tally.average_crossing:.2f}",
                *map(_percent, (tally.no_crossing, tally.tagging)),
            )
            lines.append(_row(f"  {name}", *shares, *rest))
        return "\n".join(lines) + "\n"

    def _bracket_scores(self) -> dict[str, Score]:
        return {name: Score(t.matched, t.gold, t.predicted) for name, t in self.brackets.items()}


def summarise(
    gold: Sequence[Sentence], system: Sequence[Sentence], known: Collection[str] | None = None
) -> Summary:
    """Score the system's sentences. `known` holds the words of training.

    A dependency treebank gets all of the shared task's scores, as from its script. In other
    corpora, a column that the gold leaves blank is not scored.
    """
    scores, unknown = conll18.score(gold, system), _blank_metrics(gold)
    if "MLAS" in unknown:
        scores = {name: each for name, each in scores.items() if name not in unknown}
    summary = Summary(scores, idle=unknown | _blank_metrics(system))
    if {"XPOS", "UPOS"} - summary.idle:
        column = "upos" if "XPOS" in summary.idle else "xpos"
        summary.scores["Tags by character"] = tagging_by_character(gold, system, column)
    if known is not None:
        summary.scores |= conll18.score_by_novelty(gold, system, known)
    if "UAS" not in summary.idle:
        summary.accuracies = attachment.accuracies(gold, system)
        if "LAS" in summary.idle:
            del summary.accuracies["Label"], summary.accuracies["Labelled"]
    if all(sentence.tree for side in (gold, system) for sentence in side):
        from .evalb import score_by_characters

        tallies = score_by_characters([(own_trees(gold), own_trees(system))])
        summary.brackets = {"Brackets": tallies.all}
        summary.brackets |= {f"Brackets to {n}": each for n, each in tallies.by_cut_off.items()}
    return summary


def tagging_by_character(
    gold: Sequence[Sentence], system: Sequence[Sentence], column: str
) -> Score:
    """The characters whose word has the right tag, however it is cut (Zhang and Clark's JA).

    `column` is "xpos" or "upos". A multiword token's characters have the tags of all its words.
    """

    def tags(sentences: Sequence[Sentence]) -> list[list[str]]:
        spans: dict[tuple[int, int], list[str]] = {}
        for placed in Side(sentences).words:
            spans.setdefault((placed.start, placed.end), []).append(getattr(placed.word, column))
        return [own for span, own in spans.items() for _ in range(*span)]

    truth, guess = tags(gold), tags(system)
    return Score(sum(a == b for a, b in zip(truth, guess, strict=True)), len(truth), len(guess))


def annotated_columns(sentences: Sequence[Sentence]) -> set[str]:
    """Those of lemma, upos, xpos, head and deprel in which some word has a value."""
    return {
        column
        for column in _NEEDS
        if any(getattr(w, column) not in (BLANK, None) for each in sentences for w in each.words)
    }


def _blank_metrics(sentences: Sequence[Sentence]) -> set[str]:
    return {
        name for blank in _NEEDS.keys() - annotated_columns(sentences) for name in _NEEDS[blank]
    }


def own_trees(sentences: Sequence[Sentence]) -> list["Tree"]:
    """With the sentences' own words: a treebank's leaves spell quotation marks otherwise."""
    return [
        replace(sentence.tree, words=tuple(word.form for word in sentence.words))
        for sentence in sentences
        if sentence.tree
    ]


def _rows(scores: dict[str, Score], indent: str = "") -> list[str]:
    return [
        _row(indent + name, *map(_percent, (each.precision, each.recall, each.f)))
        for name, each in scores.items()
    ]


def _row(name: str, *cells: str) -> str:
    return f"{name:<18}" + "".join(f"{cell:>11}" for cell in cells)


def _percent(share: float) -> str:
    return f"{100 * share:.2f}"

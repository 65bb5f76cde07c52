"""Recasts the short clauses of labelled English as questions and commands, with their trees.

Running text has few of either whose verb is also a noun, as in "Does the bus stop here?", and these
are what people type first. So half of them get such a word in place of their own verb.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

from spacy_beam.cli import run_script
from spacy_beam.corpus import conllu
from spacy_beam.corpus.relations.nodes import Node, to_nodes
from spacy_beam.corpus.sentence import BLANK, NO_SPACE, Sentence, Word
from spacy_beam.corpus.treebank import Reader
from spacy_beam.files import open_output
from spacy_beam.training.decontamination import KeptOut

_LONGEST = 9  # Words, in a subject or in all that follows the verb.
_COMPLEMENTS = ("obj", "iobj", "obl", "advmod", "compound", "xcomp")
_DO = {"VBD": "did", "VBZ": "does", "VBP": "do"}
_MARK = "# annotation = model-labelled, and recast by rule"


class Piece(NamedTuple):
    """A word of a new sentence, and the word that it hangs from. None stands for the verb."""

    word: Word
    head: Word | None = None


class Clause(NamedTuple):
    verb: Word
    auxiliary: Word | None  # That would begin its question.
    subject: list[Piece]
    rest: list[list[Piece]]  # The phrases after the verb.


def _phrase(top: Node) -> list[Node]:
    return sorted([top, *(node for child in top.children for node in _phrase(child))])


def _pieces(top: Node) -> list[Piece]:
    """Empty if the phrase is too long, has gaps, or holds punctuation."""
    nodes = _phrase(top)
    is_plain = all(node.pos != "PUNCT" or node.tag == "HYPH" for node in nodes)
    if not is_plain or not nodes[-1].place - nodes[0].place < len(nodes) <= _LONGEST:
        return []
    return [Piece(node.word, None if node is top else node.parent.word) for node in nodes]


def clauses(sentence: Sentence) -> Iterator[Clause]:
    for verb in to_nodes(sentence.words):
        is_active = verb.tag in (*_DO, "VB") and not verb.having("ccomp", "expl", "cop")
        if verb.pos != "VERB" or not is_active or verb.kind == "acl":
            continue
        rest: list[list[Piece]] = []
        for child in (child for child in verb.children if verb < child):
            pieces = _pieces(child) if child.kind in _COMPLEMENTS else []
            if not pieces or sum(map(len, [*rest, pieces])) > _LONGEST:
                break
            rest.append(pieces)
        if bool(verb.having("obj")) != any(map(_is_object, rest)):
            continue
        modals = [
            each.word for each in verb.having("aux") if each.tag == "MD" and each.text.isalpha()
        ]
        auxiliary = modals[0] if modals and modals[0].form not in ("ca", "wo") else None
        if verb.tag in _DO:
            auxiliary = Word(_DO[verb.tag], BLANK, "AUX", verb.tag, verb.word.feats, deprel="aux")
        subjects = [each for each in verb.having("nsubj") if each < verb and each.tag[0] != "W"]
        yield Clause(verb.word, auxiliary, _pieces(subjects[0]) if subjects else [], rest)


def _is_object(phrase: list[Piece]) -> bool:
    return any(word.deprel == "obj" and head is None for word, head in phrase)


class Recaster:
    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self._lot = Random(0)
        words = [word for sentence in sentences for word in sentence.words]
        self._bases = {
            w.form.lower(): w.lemma for w in words if w.upos == "VERB" and w.lemma != BLANK
        }
        nouns = Counter(word.form for word in words if word.xpos == "NN")
        verbs = Counter(self._base(word) for word in words if word.upos == "VERB")
        self._also_nouns = sorted(
            word
            for word, count in nouns.items()
            if word.isalpha() and word.islower() and 4 <= verbs[word] <= 2 * count
        )

    def _base(self, verb: Word) -> str | None:
        form = verb.form.lower()
        return form if verb.xpos in ("VB", "VBP") else self._bases.get(form)

    def _verb(self, clause: Clause, feats: str) -> Word:
        base = self._base(clause.verb)
        if base in (None, "be", "have", "do") or self._lot.random() < 0.5:
            base = self._lot.choice(self._also_nouns)
        return Word(str(base), BLANK, "VERB", "VB", feats, deprel="root")

    def question(self, clause: Clause) -> Sentence:
        assert clause.auxiliary
        opening, rest, chance = [], clause.rest, self._lot.random()
        if chance < 0.2:
            adverb = self._lot.choice(["when", "where", "why", "how"])
            opening = [Piece(Word(adverb, BLANK, "ADV", "WRB", "PronType=Int", deprel="advmod"))]
        elif chance < 0.5 and rest and _is_object(rest[0]):
            opening, rest = self._fronted(rest[0]), rest[1:]
        before = [*opening, Piece(clause.auxiliary), *clause.subject]
        stop = self._lot.choice(["?"] * 9 + [""])
        return _sentence(before, self._verb(clause, "VerbForm=Inf"), rest, stop)

    def _fronted(self, phrase: list[Piece]) -> list[Piece]:
        """ "Which red car" for "a red car of his", and "what" for a name or a pronoun."""
        noun = next(word for word, head in phrase if head is None)
        if noun.upos != "NOUN":
            return [Piece(Word("what", BLANK, "PRON", "WP", "PronType=Int", deprel="obj"))]
        which = self._lot.choice(["which", "what"])
        kept = [p for p in phrase if p.head is noun and p.word.deprel in ("amod", "compound")]
        determiner = Word(which, BLANK, "DET", "WDT", "PronType=Int", deprel="det")
        return [Piece(determiner, noun), *kept[-1:], Piece(noun)]

    def command(self, clause: Clause) -> Sentence:
        rest, please = clause.rest, Piece(Word("please", BLANK, "INTJ", "UH", deprel="discourse"))
        if _is_object(rest[0]) and rest[0][0].word.form == "the" and self._lot.random() < 0.4:
            rest = [rest[0][1:], *rest[1:]]  # As recipes have it.
        verb = self._verb(clause, "Mood=Imp|VerbForm=Fin")
        stop = self._lot.choice(["."] * 8 + ["!", ""])
        return _sentence([please] * (self._lot.random() < 0.05), verb, rest, stop)

    def recast(self, found: Iterable[Clause], count: int) -> list[Sentence]:
        """Up to `count` questions and as many commands. Most have a noun beside the verb."""
        shuffled = list(found)
        self._lot.shuffle(shuffled)
        asked = (c for c in shuffled if c.auxiliary and c.subject and self._is_wanted(c.subject))
        told = (c for c in reversed(shuffled) if c.rest and self._is_wanted(c.rest[0]))
        pairs = zip(range(count), map(self.question, asked), map(self.command, told), strict=False)
        return [sentence for _, *both in pairs for sentence in both]

    def _is_wanted(self, phrase: list[Piece]) -> bool:
        has_noun = any(word.upos in ("NOUN", "PROPN") and not head for word, head in phrase)
        is_bare = not any(word.deprel == "case" for word, _ in phrase[:1])
        return (has_noun and is_bare) or self._lot.random() < 0.1


def _sentence(before: list[Piece], verb: Word, rest: list[list[Piece]], stop: str) -> Sentence:
    ending = [Piece(Word(stop, BLANK, "PUNCT", ".", deprel="punct"))] * bool(stop)
    pieces = [*before, Piece(verb), *(piece for phrase in rest for piece in phrase), *ending]
    numbers = {id(word): number for number, (word, _) in enumerate(pieces, 1)}
    words = []
    for (word, head), following in zip(pieces, [*pieces[1:], None], strict=True):
        form = word.form if word.upos == "PROPN" or word.form == "I" else word.form.lower()
        is_tight = following and following.word.xpos in (".", "POS")
        misc = NO_SPACE if is_tight else BLANK
        number = 0 if word is verb else numbers[id(head or verb)]
        words.append(replace(word, form=form, lemma=BLANK, head=number, deps=BLANK, misc=misc))
    words[0].form = words[0].form[0].upper() + words[0].form[1:]
    return Sentence(words, [_MARK])


def run(options: Namespace) -> None:
    reader = Reader()
    kept_out = KeptOut(options.keep_out, reader)
    parts = reader.read(options.sources)
    sentences = [each for part in parts for each in part.sentences if each not in kept_out]
    found = (clause for sentence in sentences for clause in clauses(sentence))
    made = Recaster(sentences).recast(found, options.count)
    with open_output(options.output) as stream:
        conllu.write(made, stream)
    print(f"{options.output}, sentences: {len(made):,}")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", help="in UD; those with lemmas give the verbs' bases")
    parser.add_argument("output", type=Path)
    parser.add_argument("--count", type=int, default=8000, help="of questions, and of commands")
    parser.add_argument("--keep-out", nargs="*", default=[], help="files of sentences not to use")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())

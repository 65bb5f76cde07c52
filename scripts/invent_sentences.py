"""Invents English paragraphs with hard boundaries, from pieces of real sentences.

Treebanks hold few abbreviations, and hardly any at the end of a sentence. Each recipe puts one
kind of hard case between the head of one real sentence and the tail of another. The results are
nonsense, but right where it counts: around the marks.
"""

import random
from collections.abc import Callable, Iterable
from string import ascii_uppercase

from spacy_beam.corpus.sentence import Sentence
from spacy_beam.tokenizers import abbreviations

Paragraph = list[str]  # Its sentences.

_QUOTES = ('""', '""', "“”", "“”", "‘’", "''")
_SAYING = """
    said asked cried shouted replied whispered called yelled answered exclaimed muttered added
    demanded wondered screamed laughed wrote snapped gasped repeated insisted
"""
_AFTER_TIMES = """
    Monday Tuesday Wednesday Thursday Friday Saturday Sunday Eastern Central Pacific EST EDT CST PST
    GMT UTC CET
"""


class Inventor:
    def __init__(self, sentences: Iterable[Sentence], seed: int = 0) -> None:
        """`sentences` have Penn tags."""
        self.chance = random.Random(seed)
        self.pick = self.chance.choice
        self.sentences: list[str] = []
        self.heads: list[str] = []  # Each ends where a noun phrase may begin.
        self.tails: list[str] = []  # Each begins, in lower case, where one may end.
        self.names: list[str] = []
        self.nouns: list[str] = []
        for sentence in sentences:
            self._take_apart(sentence)
        self.rare_names = sorted(set(self.names))

    def _take_apart(self, sentence: Sentence) -> None:
        text = sentence.text
        if not (text[0].isupper() and text[-1] in ".?!" and len(text) < 160) or '"' in text:
            return
        self.sentences.append(text)
        offset, tag_before = 0, ""
        for token in sentence.tokens():
            tag = sentence.words[token.start].xpos
            is_word = token.form.isalpha() and text[offset - 1 : offset] == " "
            if is_word and tag_before in ("IN", "TO", "VBD", "VBZ", "CC"):
                self.heads.append(text[: offset - 1])
            if is_word and token.form.islower() and tag_before.startswith("NN"):
                self.tails.append(text[offset:])
            if is_word and tag == "NNP" and token.form.istitle():
                self.names.append(token.form)
            if is_word and tag == "NN":
                self.nouns.append(token.form)
            offset, tag_before = offset + len(token.form) + token.space, tag

    def invent(self) -> Paragraph:
        recipes: dict[Callable[[], Paragraph], int] = {
            self.title: 10,
            self.initials: 6,
            self.letter: 4,
            self.link: 3,
            self.numbered: 10,
            self.date: 4,
            self.name_end: 8,
            self.body: 5,
            self.measure: 8,
            self.other: 5,
            self.fronted: 1,
            self.quotation: 10,
            self.aside: 3,
            self.ellipsis: 4,
            self.address: 3,
            self.numbers: 1,
        }
        [recipe] = self.chance.choices(list(recipes), list(recipes.values()))
        return [self.sentence()] * self.maybe(0.3) + recipe()

    # Pieces.

    def maybe(self, share: float) -> bool:
        return self.chance.random() < share

    def sentence(self) -> str:
        if self.maybe(0.04):
            return f"{self.pick(abbreviations.TITLES)} {self.name()} {self.pick(self.tails)}"
        if self.maybe(0.01):
            return f"{self.chance.randint(10, 2030)} {self.pick(self.tails)}"
        return self.pick(self.sentences)

    def clause(self) -> str:
        """A short sentence without its stop."""
        return min((self.sentence() for _ in range(3)), key=len).rstrip(".?! ")

    def name(self) -> str:
        return self.pick(self.pick([self.names, self.rare_names]))

    def number(self) -> str:
        number = self.chance.randint(1, self.pick([9, 30, 99, 2030]))
        return self.pick(["{}"] * 6 + ["{}B", "{}a", "S{}", "{}.5", "{}-9"]).format(number)

    def inside(self, words: str) -> Paragraph:
        """One sentence that goes on after these words."""
        return [f"{self.pick(self.heads)} {words}{',' * self.maybe(0.1)} {self.pick(self.tails)}"]

    def last(self, words: str) -> Paragraph:
        """One sentence that ends with these words, and another."""
        return [f"{self.pick(self.heads)} {words.removesuffix('.')}.", self.sentence()]

    def anywhere(self, words: str, last: float = 0.3) -> Paragraph:
        if self.maybe(last):
            return self.last(words)
        if self.maybe(0.15):
            return [f"{words[0].upper()}{words[1:]} {self.pick(self.tails)}"]
        return self.inside(f"{self.pick(self.nouns)} ({words})" if self.maybe(0.15) else words)

    def last_or_not(self, words: str, last: float = 0.45) -> Paragraph:
        """For words that end in an abbreviation."""
        if self.maybe(last):
            return self.last(words)
        number, name = self.number(), self.name()
        after = [f" ({number})", f" [{number}]", f" {number}", f" ({name})", f" (the {name})"]
        return self.inside(words + self.pick(after) * self.maybe(0.35))

    # Recipes.

    def title(self) -> Paragraph:
        titles = self.chance.sample(abbreviations.TITLES, 1 + self.maybe(0.2))
        return self.anywhere(" ".join([*titles, self.name(), *[self.name()] * self.maybe(0.3)]))

    def initials(self) -> Paragraph:
        letters = [f"{self.pick(ascii_uppercase)}." for _ in range(1 + self.maybe(0.3))]
        first = [self.name()] * self.maybe(0.6)
        return self.anywhere(
            " ".join([*first, self.pick([" ", " ", ""]).join(letters), self.name()])
        )

    def letter(self) -> Paragraph:
        if self.maybe(0.2):
            return self.last(self.pick([f"{self.name()} and I", "you and I", "than I", "am I"]))
        noun = self.pick(self.nouns)
        return self.last(
            f"{noun.title() if self.maybe(0.2) else noun} {self.pick(ascii_uppercase)}"
        )

    def link(self) -> Paragraph:
        after = self.pick([self.name(), self.name(), self.number(), self.pick(self.nouns)])
        return self.anywhere(f"{self.name()} {self.pick(abbreviations.LINKS)} {after}")

    def numbered(self) -> Paragraph:
        count = self.pick([self.number()] * 9 + [self.pick(["II", "IV", "XII", "A1", "C"])])
        return self.anywhere(f"{self.pick(abbreviations.NUMBERED)} {count}")

    def date(self) -> Paragraph:
        date, day = self.pick(abbreviations.DATES), self.chance.randint(1, 31)
        if self.maybe(0.3):
            return self.last_or_not(self.pick([date, f"{day} {date}"]))
        weekday = f"{self.pick(abbreviations.DATES)} " * self.maybe(0.1)
        return self.anywhere(self.pick([f"{weekday}{date} {day}", f"{day} {date} 19{day + 60}"]))

    def name_end(self) -> Paragraph:
        name = self.name() + self.pick(["", "", ",", " &", f" {self.name()}"])
        words = f"{name} {self.pick(abbreviations.NAME_ENDS)}"
        if self.maybe(0.1):
            return self.inside(
                words + self.pick([f"'s {self.pick(self.nouns)}", f" {self.name()}"])
            )
        return self.last_or_not(words)

    def body(self) -> Paragraph:
        words = "the " * self.maybe(0.8) + self.pick(abbreviations.BODIES)
        if self.maybe(0.4):
            return self.anywhere(
                f"{words} {self.pick([self.name(), self.pick(self.nouns).title()])}"
            )
        return self.last_or_not(words, 0.6)

    def time(self) -> str:
        hour = f"{self.chance.randint(1, 12)}{self.pick(['', '', ':30', ':15'])}"
        return f"{hour} {self.pick(['a.m.', 'p.m.', 'a.m.', 'p.m.', 'A.M.', 'P.M.'])}"

    def measure(self) -> Paragraph:
        if self.maybe(0.1):
            return self.anywhere(f"{self.time()} {self.pick(_AFTER_TIMES.split())}")
        measure = f"{self.number()} {self.pick(abbreviations.MEASURES)}"
        return self.last_or_not(self.time() if self.maybe(0.35) else measure)

    def other(self) -> Paragraph:
        if self.maybe(0.3):
            return self.last_or_not(f"{self.name()} et al.", 0.15)
        return self.last_or_not(f"{self.pick(self.nouns)} {self.pick(abbreviations.OTHERS)}")

    def fronted(self) -> Paragraph:
        """A phrase is no sentence, though it ends in a stop and a name comes next."""
        phrases = [f"{word} {self.time()}" for word in ("At", "By", "Around", "After", "Before")]
        phrase = self.pick([*phrases, f"In the {self.pick(abbreviations.BODIES)}"])
        subject = self.pick(["I", self.name(), f"{self.pick(abbreviations.TITLES)} {self.name()}"])
        return [f"{phrase} {subject} {self.pick(self.tails)}"]

    def quotation(self) -> Paragraph:
        opener, closer = list(self.pick(_QUOTES))
        verb, noun = self.pick(_SAYING.split()), self.pick(self.nouns)
        titled = f"{self.pick(abbreviations.TITLES)} {self.name()}"
        speaker = self.pick([self.name()] * 4 + [titled] * 2 + ["he", "she", "I", f"the {noun}"])
        saying = self.pick([f"{speaker} {verb}"] * 3 + [f"{verb} {speaker}"])
        saying += self.pick([".", ".", f" {self.pick(self.tails)}"])
        reported = f"{opener}{self.clause()}{self.pick(',,!?')}{closer} {saying}"
        quoted = f"{opener}{self.clause()}{self.pick('..!?')}{closer}"
        return self.pick(
            [
                [reported],
                [reported, self.sentence()],
                [self.sentence(), reported],
                [reported, quoted],
                [quoted, self.pick([self.sentence(), reported])],
                [f"{self.name()} {verb}{self.pick(',,:')} {quoted}", self.sentence()],
                [f"{self.pick(self.heads)} {quoted} {self.pick(self.tails)}"],
            ]
        )

    def aside(self) -> Paragraph:
        """A stop that belongs to a bracket or to a name."""
        if self.maybe(0.4):
            return self.inside(f"{self.name()}!")
        return self.inside(f"{self.pick(self.nouns)} ({self.clause()}{self.pick('..!?')})")

    def ellipsis(self) -> Paragraph:
        """Three points leave words out of a sentence, and a fourth ends it."""
        if self.maybe(0.5):
            points = self.pick([" . . .", " . . .", " ...", "...", " [...]", " …"])
            after = self.pick(["", "", "", "I ", f"{self.name()} "])
            return [f"{self.clause()}{points} {after}{self.pick(self.tails)}"]
        points = self.pick([" . . . .", ". . . .", "....", "...", "…", "?!", "!!", "??", "!?"])
        return [self.clause() + points, self.sentence()]

    def numbers(self) -> Paragraph:
        """A number on each side of the stop, and no list."""
        first, second = (self.chance.randint(10, self.pick([99, 2030])) for _ in range(2))
        return [f"{self.pick(self.heads)} {first}.", f"{second} {self.pick(self.tails)}"]

    def address(self) -> Paragraph:
        name, noun, number = self.name(), self.pick(self.nouns).lower(), self.number()
        addresses = [
            f"{name}.{self.name()}@example.com",
            f"https://www.example.org/{noun}/{number}.html",
            f"www.{noun}.example.net",
            f"{noun}.txt",
            f"${self.chance.randint(1, 999)}.{self.pick(['00', '50', '99'])}",
            f"{self.chance.randint(1, 9)}.{self.chance.randint(0, 99)}",
            number,
        ]
        return self.anywhere(self.pick(addresses), last=0.6)

"""Treebanks of made-up languages, each with one thing that a tokenizer must learn."""

import random
from itertools import product

from spacy_beam.corpus.sentence import NO_SPACE, Multiword, Sentence, Word

SYLLABLES = [consonant + vowel for consonant, vowel in product("bcfgjmprtvz", "aiou")]


def stems(seed, count, syllables=2):
    choose = random.Random(seed).choices
    return ["".join(choose(SYLLABLES, k=syllables)) for _ in range(count)]


def sentence(*tokens):
    """Each token is its text, with a trailing ~ if no space follows, and (form, UPOS, head, label)
    for each of its words. A plain token may leave out its word's form."""
    words, multiwords = [], []
    for text, *own in tokens:
        form, misc = text.removesuffix("~"), NO_SPACE if text.endswith("~") else "_"
        if len(own) > 1:
            multiwords.append(Multiword(len(words), len(words) + len(own), form, misc))
        for *name, upos, head, label in own:
            word = Word(*(name or [form]), upos=upos, head=head, deprel=label)
            word.lemma, word.misc = word.form.lower(), misc if len(own) == 1 else "_"
            words.append(word)
    return Sentence(words, multiwords=multiwords)


def iberian(count, seed=0):
    """*do* is *de o*. *nos* is *em os* before a noun and a pronoun before a verb. Verbs take
    pronouns, and a gerund then gets an accent. Some nouns end like those pronouns."""
    rng = random.Random(seed)
    verbs, nouns = stems(1, 40), stems(2, 40) + [stem + "lo" for stem in stems(3, 20)]
    for _ in range(count):
        verb, noun, clitic = rng.choice(verbs), rng.choice(nouns), rng.choice(["lo", "me"])
        subject = rng.choice(["Ela", "Ele"]), ("PRON", 2, "nsubj")
        main = rng.choice(["quer", "vai"]), ("VERB", 0, "root")
        place = [(noun + "~", ("NOUN", 2, "obl"))]
        rest = rng.choice(
            [
                [("do", ("de", "ADP", 5, "case"), ("o", "DET", 5, "det")), *place],
                [("nos", ("em", "ADP", 5, "case"), ("os", "DET", 5, "det")), *place],
                [("nos", ("PRON", 4, "obj")), (verb + "ar~", ("VERB", 2, "xcomp"))],
                [("l'~", ("DET", 4, "det")), (f"a{noun}~", ("NOUN", 2, "obj"))],
                [(f"{noun}-{rng.choice(nouns)}~", ("NOUN", 2, "obj"))],
                [(noun + "~", ("NOUN", 2, "obj"))],
                *(
                    [(f"{verb}{written}{clitic}~", (verb + ending, "VERB", 2, "xcomp"), pronoun)]
                    for written, ending in [("ar", "ar"), ("ándo", "ando")]
                    for pronoun in [(clitic, "PRON", 3, "obj")]
                ),
            ]
        )
        yield sentence(subject, main, *rest, (".", ("PUNCT", 2, "punct")))


def semitic(count, seed=0):
    """No case. *ו* (and) and *ב* (in) stand in front of nouns, and some nouns begin with them."""
    rng = random.Random(seed)
    nouns = ["".join(rng.choices("גדזחטכלמנסעפ", k=4)) for _ in range(60)] + ["ורדס", "בגדס"]
    for _ in range(count):
        first, second, third = rng.choices(nouns, k=3)
        last = [("ו", "CCONJ", 6, "cc"), ("ב", "ADP", 6, "case"), (third, "NOUN", 2, "conj")]
        middle = [(second, ("NOUN", 2, "obj"))]
        tail = [(f"וב{third}~", *last)]
        if rng.random() < 0.5:
            middle = [(f"ב{second}", ("ב", "ADP", 4, "case"), (second, "NOUN", 2, "obl"))]
            tail = [(f"ו{third}~", last[0], last[2])]
        start = (first, ("NOUN", 2, "nsubj")), ("ראה", ("VERB", 0, "root"))
        yield sentence(*start, *middle, *tail, ("׃", ("PUNCT", 2, "punct")))


def syllabic(count, seed=0, between=" ", script=str):
    """Nouns have two syllables, which spaces part as they part words; or nothing parts either.
    No mark ends a sentence."""
    rng, tie = random.Random(seed), "" if between else "~"
    nouns = [script(between.join(random.Random(n).sample(SYLLABLES[:30], 2))) for n in range(30)]
    for _ in range(count):
        first, second = rng.choices(nouns, k=2)
        verb = script(rng.choice(SYLLABLES[30:40])) + tie, ("VERB", 0, "root")
        noun = first + tie, ("NOUN", 2, "nsubj")
        end = script(SYLLABLES[40]) + tie, ("PART", 2, "discourse")
        yield sentence(noun, verb, (second + tie, ("NOUN", 2, "obj")), end)


def thai_letters(text):
    return "".join(chr(0x0E01 + ord(letter) - ord("a")) for letter in text)

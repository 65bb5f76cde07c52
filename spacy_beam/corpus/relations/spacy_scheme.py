"""From English trees in Universal Dependencies to the scheme of spaCy's English pipelines.

That is ClearNLP's (Choi and Palmer 2012). Its heads are function words where UD's are content
words, so each step below turns one construction over. Their order matters: each reads the relations
that the later ones replace.
"""

from collections.abc import Collection
from dataclasses import replace

from ..sentence import BLANK, Sentence
from . import word_classes as words
from .nodes import Node, to_nodes, to_words

_OWN = frozenset(["acomp", "attr", "npadvmod", "pcomp", "pobj", "prep", "relcl"])
_ONLY_UNIVERSAL = frozenset(["cop", "iobj", "nmod:poss", "obj", "obl"])
_RENAMED = {
    "acl:relcl": "relcl",
    "aux:pass": "auxpass",
    "cc:preconj": "preconj",
    "compound:prt": "prt",
    "csubj:pass": "csubjpass",
    "det:predet": "predet",
    "nmod:desc": "compound",
    "nmod:poss": "poss",
    "nsubj:pass": "nsubjpass",
    "cop": "aux",
    "discourse": "intj",
    "flat": "compound",
    "list": "appos",
    "obj": "dobj",
    **dict.fromkeys(["dislocated", "fixed", "goeswith", "orphan", "reparandum"], "dep"),
    **dict.fromkeys(["obl", "vocative"], "npadvmod"),
}
_PARTS_OF_SPEECH = {"ADD": "X", "FW": "X", "NFP": "PUNCT", "NN": "NOUN", "WRB": "SCONJ"}
_PARTS_OF_SPEECH |= dict.fromkeys(["NNP", "NNPS"], "PROPN")
_NOMINAL = ("NOUN", "PROPN", "PRON", "NUM", "SYM", "DET", "X")
_VERBAL = ("VERB", "AUX")
_SUBJECTS = ("nsubj", "csubj", "expl")
_OF_NOUNS = ("acl", "amod", "appos", "case", "compound", "det", "fixed", "flat", "nmod", "nummod")


def is_spacy_scheme(relations: Collection[str]) -> bool:
    return not _OWN.isdisjoint(relations)


def is_universal_scheme(relations: Collection[str]) -> bool:
    return not _ONLY_UNIVERSAL.isdisjoint(relations)


def to_spacy(sentence: Sentence) -> Sentence:
    """A sentence that lacks a head is left with none, as its tree cannot be redrawn."""
    if any(word.head is None for word in sentence.words):
        bare = [replace(word, head=None, deprel=BLANK) for word in sentence.words]
        return replace(sentence, words=bare)
    nodes = to_nodes(sentence.words)
    for step in (
        *(_name, _amount, _fixed, _free_relative, _raised_object, _copula, _preposition),
        *(_run_on, _conjuncts, _punctuation, _relation, _word),
    ):
        for node in nodes:
            step(node)
    for node in nodes:
        node.relation = _RENAMED.get(node.relation) or _RENAMED.get(node.kind, node.kind)
    return replace(sentence, words=to_words(nodes), empty_nodes={})


def _name(first: Node) -> None:
    """A name's last word is its head. So is the month of a date, and the "pm" of a time."""
    parts = first.having("flat")
    for part in parts:
        part.relation = "nummod" if part.pos == "NUM" != first.pos else "compound"
    heads, relation = [part for part in parts if part.relation == "compound"][-1:], "compound"
    if not heads and first.pos == "NUM" and first.text[0].isdigit():
        units = first.having("nmod:unmarked")
        heads = [each for each in units if each.pos == "PROPN" or each.text in words.HOURS][:1]
        relation = "nummod"
    for head in heads:
        head.adopt(first.children)
        head.promote(relation)


def _amount(sign: Node) -> None:
    """In "$5", the number is the head."""
    if sign.tag == "$" and (numbers := [c for c in sign.having("nummod") if sign < c]):
        number = numbers[-1]
        relation = "quantmod" if number.children else "nmod"
        number.adopt(sign.children)
        number.promote(relation)


def _fixed(first: Node) -> None:
    if not (rest := first.having("fixed")):
        return
    parts, parent = [first, *rest], first.parent
    if rule := words.FIXED.get(" ".join(part.text for part in parts)):
        head = parts.pop(rule[0])
        if head is not first:
            head.adopt(first.children)
            head.promote("dep")
        for part, relation in zip(parts, rule[1], strict=True):
            part.attach(head, f"{relation}:fixed")
        if first.text == "in" and head.kind == "mark":  # "in order to go"
            head.relation = "case"
    elif first.kind in ("case", "mark"):  # "according to", "so that"
        for part in rest:
            part.attach(parent, first.relation)
    elif parent.pos == "NUM" and not first.is_root:  # "more than five"
        for part in parts:
            part.attach(parent, "amod" if part.pos == "ADJ" else "quantmod")
    else:
        for part in rest:
            part.relation = "pobj" if part.pos == "NOUN" else "advmod"


def _free_relative(word: Node) -> None:
    """In "what she said", the verb is the head."""
    clauses = [c for c in word.having("acl:relcl", "advcl:relcl") if word < c]
    if not (clauses and word.tag in ("WP", "WDT", "WRB")):
        return
    clause = clauses[0]
    inner = "advmod" if word.tag == "WRB" else "obj" if clause.having(*_SUBJECTS) else "nsubj"
    clause.adopt(child for child in word.children if child.kind not in ("det", "advmod"))
    clause.promote(inner)
    outer = {"obj": "ccomp", "nsubj": "csubj", "advmod": "advcl"}.get(clause.kind, clause.kind)
    clause.relation = outer + clause.relation[len(clause.kind) :]


def _raised_object(verb: Node) -> None:
    """In "want her to go" and "make it easy", the object is a subject."""
    objects, clauses = verb.having("obj", "iobj"), verb.having("xcomp")
    if verb.text in words.RAISING and objects and clauses and verb < objects[0] < clauses[0]:
        objects[0].attach(clauses[0], "nsubj:pass" if clauses[0].having("aux:pass") else "nsubj")
        clauses[0].relation = "ccomp"


def _copula(predicate: Node) -> None:
    """The copula heads the clause, and takes all that is not part of the predicate's phrase."""
    for copula in predicate.having("cop"):
        is_clause = predicate.pos in _VERBAL or len(predicate.having("cop")) > 1
        if is_clause or predicate.having("nsubj:outer", "csubj:outer"):
            copula.adopt(child for child in predicate.children if child < copula)
            is_finite = any(copula < subject for subject in predicate.having(*_SUBJECTS))
            relation = "ccomp" if is_finite else "xcomp"
        else:
            copula.adopt(c for c in predicate.children if not _is_in_predicate(c, copula))
            relation = "acomp" if predicate.pos == "ADJ" else "attr"
            relation = "advmod" if predicate.pos in ("ADV", "ADP") else relation
        copula.promote("obl" if predicate.having("case") else relation)


def _is_in_predicate(child: Node, copula: Node) -> bool:
    predicate = child.parent
    if child.kind in _OF_NOUNS:
        return True
    if child < copula < predicate or predicate < copula < child:
        return False
    if child.kind == "advmod":
        is_graded = predicate.pos in ("ADJ", "ADV") and child.text not in words.CLAUSE_ADVERBS
        return abs(child.place - predicate.place) == 1 and is_graded
    if child.kind == "conj":
        return not (child.pos in _VERBAL or child.having("cop", *_SUBJECTS))
    if child.kind == "obl" and predicate.pos == "ADJ":
        marks = {mark.text for mark in child.having("case")}
        return bool(marks & words.OF_ADJECTIVES) if predicate < child else not marks
    if child.kind == "advcl" and predicate.pos == "ADJ":
        return predicate < child and child.tag in ("VB", "VBG")
    if child.kind == "punct":
        return child.tag == "HYPH"
    return child.kind in ("ccomp", "xcomp")


def _preposition(noun: Node) -> None:
    """A preposition heads its phrase. In "out of it", each heads the next."""
    marks = [child for child in noun.having("case", "mark") if _is_preposition(child)]
    for mark in marks:
        is_first, is_clause = mark is marks[0], noun.pos in _VERBAL
        if mark < noun:
            mark.adopt(c for c in noun.children if c < mark and c.kind not in _SUBJECTS)
        if is_first:
            mark.adopt(c for c in noun.having("conj") if any(map(_is_preposition, c.children)))
            mark.adopt(c for c in noun.having("conj") if c.tag in ("IN", "TO"))  # Already turned.
            mark.adopt(c for c in noun.having("punct") if c is noun.children[-1])
        outer = noun.relation
        if inner := [child for child in mark.children if child.relation == "pobj:fixed"]:
            mark.promote("acl")  # "in order to go"
            noun.attach(inner[0])
        else:
            mark.promote("pcomp" if is_clause or noun.pos in ("ADV", "ADP") else "pobj")
        if not is_first or mark.kind not in ("conj", "root"):
            mark.relation = "agent" if outer == "obl:agent" else "prep"
        if is_first and mark.text == "to" and mark.parent.text in words.GIVING:
            mark.relation = "dative" if mark.relation == "prep" else mark.relation


def _is_preposition(child: Node) -> bool:
    if child.kind == "case":
        return child.tag != "POS"
    clause = child.parent
    if child.kind != "mark" or child.tag == "TO" or child.text in words.CONJUNCTIONS:
        return False
    if clause.tag == "VBG" and not clause.having("aux"):
        return child.text not in ("as", "with") or not clause.having(*_SUBJECTS)
    later = [other for other in clause.children if child < other < clause]
    is_question = bool(later) and (later[0].tag.startswith("W") or later[0].text == "whether")
    return is_question or any(aux.tag == "VBG" for aux in later if aux.kind == "aux")


def _run_on(first: Node) -> None:
    """Of two clauses side by side, the second is the head."""
    for second in first.having("parataxis"):
        is_aside = any(mark.text in ("(", "[") for mark in second.having("punct"))
        are_clauses = first.pos in _VERBAL and second.pos in _VERBAL and second.having(*_SUBJECTS)
        if first.is_root and first < second and are_clauses and not is_aside:
            second.adopt(child for child in first.children if second < child)
            second.promote("ccomp")


def _conjuncts(first: Node) -> None:
    """Each hangs from the one before it, as does the conjunction between them."""
    before = first
    for conjunct in first.having("conj"):
        openers = [child for child in conjunct.having("cc") if child < conjunct]
        conjunct.attach(before)
        before.adopt(child for child in openers if child.relation != "cc:preconj")
        before = conjunct


def _punctuation(mark: Node) -> None:
    """A mark that sets a phrase off belongs to the phrase around it, unless that is an aside."""
    phrase = mark.parent
    if mark.kind != "punct" or phrase.is_root or mark.children:
        return
    is_edge = all(
        other.kind == "punct"
        for other in phrase.children
        if other < mark < phrase or phrase < mark < other
    )
    is_aside = phrase.kind == "parataxis" and phrase.pos in _VERBAL
    if is_edge and not is_aside and (phrase.kind, mark.tag) != ("appos", "-LRB-"):
        mark.attach(phrase.parent)


def _relation(node: Node) -> None:
    """The relations that UD does not tell apart."""
    if new := _RELABELLERS.get(node.kind, lambda _: None)(node):
        node.relation = new


def _adverb(node: Node) -> str | None:
    return "neg" if node.text in words.NEGATIONS else None


def _open_complement(node: Node) -> str | None:
    verb = node.parent
    if node.pos in _VERBAL:
        return None
    is_passive = verb.having("aux:pass") or (verb.tag == "VBN" and not verb.having("aux"))
    if verb.having("obj") or is_passive or verb.text in words.SEEMING:
        return "oprd"
    return "acomp" if node.pos == "ADJ" else "attr"


def _subject(node: Node) -> str | None:
    fillers = {child.text for child in node.parent.having("expl", "nsubj") if child is not node}
    if node.kind == "nsubj":
        return "attr" if "there" in fillers else None
    if "it" in fillers and node.parent < node:  # "It is good to talk."
        return "ccomp" if node.having("nsubj") else "xcomp"
    return None


def _expletive(node: Node) -> str | None:
    if node.text == "there":
        return None
    return "nsubj:pass" if node.parent.having("aux:pass") else "nsubj"


def _bare_modifier(node: Node) -> str | None:
    if node.tag in ("IN", "TO", "RP"):  # "the man she spoke to"
        return "prep"
    if (
        node.relation in ("nmod:poss", "nmod:desc")
        or node.relation == "nmod"
        and node < node.parent
    ):
        return None
    if node.kind == "nmod" and node.pos == "NUM":
        return "nummod"
    if node.kind == "nmod" and node.pos in ("PRON", "PROPN", "DET"):
        return "appos" if node.parent < node else "compound"
    return "advmod" if node.pos in ("ADV", "ADJ") else "npadvmod"


def _aside(node: Node) -> str | None:
    if node.pos in _VERBAL:
        return None
    if node.pos in _NOMINAL:
        return "appos" if node.parent.pos in _NOMINAL else "npadvmod"
    return "dep"


def _compound(node: Node) -> str | None:
    if node.relation != "compound" and (node.kind, node.tag) != ("amod", "NNP"):
        return None
    if node.parent.pos in ("ADJ", "VERB") and node.parent.tag != "NNP":  # "cancer-causing"
        return "npadvmod"
    return "nmod" if node.having("conj", "prep") else "compound"


def _closed_complement(node: Node) -> str | None:
    return "xcomp" if _is_infinitive(node) and not node.having(*_SUBJECTS, "attr") else None


def _is_infinitive(node: Node) -> bool:
    return any(child.tag == "TO" for child in node.children)


_RELABELLERS = {
    "acl": lambda n: "relcl" if _is_infinitive(n) and n.parent.text not in words.ABSTRACT else None,
    "advcl": lambda n: "xcomp" if n.parent.pos == "ADJ" and _is_infinitive(n) else None,
    "advmod": _adverb,
    "amod": _compound,
    "ccomp": _closed_complement,
    "compound": _compound,
    "csubj": _subject,
    "discourse": lambda n: "punct" if n.pos == "SYM" else "meta" if n.tag == "LS" else None,
    "expl": _expletive,
    "iobj": lambda n: "dative" if n.parent.having("obj") else "dobj",
    "mark": lambda n: "aux" if n.tag == "TO" else None,
    "nmod": _bare_modifier,
    "nsubj": _subject,
    "obl": _bare_modifier,
    "parataxis": _aside,
    "xcomp": _open_complement,
}


def _word(node: Node) -> None:
    """The parts of speech and lemmas that spaCy gives otherwise."""
    if node.tag == "DT" and node.kind != "det":
        node.pos = "PRON"
    elif node.tag == "IN" and (node.kind == "prep" or node.text in words.SUBORDINATING):
        node.pos = "SCONJ" if node.text in words.SUBORDINATING else "ADP"
    elif node.tag != "NN" or node.pos == "SYM":
        node.pos = _PARTS_OF_SPEECH.get(node.tag, node.pos)
    if node.lemma == BLANK or node.lemma == "I":
        return
    if node.pos == "PROPN":
        node.lemma = node.word.form
    else:
        is_inflected = node.tag.startswith(("NNS", "V", "MD", "JJ", "RB", "PRP"))
        node.lemma = node.lemma.lower() if is_inflected else node.text

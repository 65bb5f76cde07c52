"""English trees, redrawn from Universal Dependencies in spaCy's scheme."""

import pytest
from dependency_samples import is_tree
from hypothesis import given, settings
from hypothesis import strategies as st
from training_samples import ASSETS

from spacy_beam.corpus.relations import convert, is_spacy_scheme, to_spacy
from spacy_beam.corpus.sentence import Sentence, Word
from spacy_beam.corpus.treebank import Reader
from spacy_beam.tasks.dependency.universal import RELATIONS

PARTS = {"NN": "NOUN", "NNS": "NOUN", "NNP": "PROPN", "PRP": "PRON", "WP": "PRON", "EX": "PRON"}
PARTS |= {"VB": "VERB", "VBD": "VERB", "VBG": "VERB", "VBN": "VERB", "VBZ": "AUX", "JJ": "ADJ"}
PARTS |= {"IN": "ADP", "DT": "DET", "CC": "CCONJ", "RB": "ADV", "TO": "PART", "CD": "NUM"}
PARTS |= {",": "PUNCT", "$": "SYM", "WRB": "ADV"}
LABELS = (
    "acl acomp advcl advmod agent amod appos attr aux auxpass case cc ccomp compound conj csubj "
    "csubjpass dative dep det dobj expl intj mark meta neg nmod npadvmod nsubj nsubjpass nummod "
    "oprd parataxis pcomp pobj poss preconj predet prep prt punct quantmod relcl root xcomp"
)


def sentence(text):
    """Each word is FORM/TAG/HEAD/RELATION, with heads counted from 1."""
    rows = (word.split("/") for word in text.split())
    return Sentence([Word(f, f, PARTS[t], t, "_", int(h), r) for f, t, h, r in rows])


def arcs(made):
    forms = ["", *(word.form for word in made.words)]
    return " ".join(f"{w.deprel}({forms[w.head]},{w.form})" for w in made.words if w.head)


@pytest.mark.parametrize(
    ("universal", "expected"),
    [
        (
            "Ann/NNP/3/nsubj Lee/NNP/1/flat rowed/VBD/0/root to/IN/5/case Mull/NNP/3/obl",
            "compound(Lee,Ann) nsubj(rowed,Lee) prep(rowed,to) pobj(to,Mull)",
        ),
        (
            "It/PRP/5/nsubj is/VBZ/5/cop not/RB/5/advmod very/RB/5/advmod far/JJ/0/root",
            "nsubj(is,It) neg(is,not) advmod(far,very) acomp(is,far)",
        ),
        (
            "Tea/NN/4/nsubj is/VBZ/4/cop in/IN/4/case jars/NNS/0/root",
            "nsubj(is,Tea) prep(is,in) pobj(in,jars)",
        ),
        (
            "oats/NNS/0/root ,/,/3/punct rye/NN/1/conj and/CC/5/cc barley/NN/1/conj",
            "punct(oats,,) conj(oats,rye) cc(rye,and) conj(rye,barley)",
        ),
        (
            "went/VBD/0/root by/IN/3/case bus/NN/1/obl or/CC/6/cc on/IN/6/case foot/NN/3/conj",
            "prep(went,by) pobj(by,bus) cc(by,or) conj(by,on) pobj(on,foot)",
        ),
        (
            "It/PRP/3/nsubj:pass is/VBZ/3/aux:pass run/VBN/0/root by/IN/5/case us/PRP/3/obl:agent",
            "nsubjpass(run,It) auxpass(run,is) agent(run,by) pobj(by,us)",
        ),
        (
            "wanted/VBD/0/root her/PRP/1/obj to/TO/4/mark stay/VB/1/xcomp",
            "nsubj(stay,her) aux(stay,to) ccomp(wanted,stay)",
        ),
        (
            "told/VBD/0/root her/PRP/1/iobj to/TO/4/mark stay/VB/1/xcomp",
            "dobj(told,her) aux(stay,to) xcomp(told,stay)",
        ),
        (
            "There/EX/2/expl is/VBZ/0/root ice/NN/2/nsubj",
            "expl(is,There) attr(is,ice)",
        ),
        (
            "ate/VBD/0/root what/WP/1/obj we/PRP/4/nsubj grew/VBD/2/acl:relcl",
            "dobj(grew,what) nsubj(grew,we) ccomp(ate,grew)",
        ),
        (
            "fruit/NN/0/root such/JJ/4/case as/IN/2/fixed figs/NNS/1/nmod",
            "amod(as,such) prep(fruit,as) pobj(as,figs)",
        ),
        (
            "left/VBD/0/root without/IN/3/mark paying/VBG/1/advcl $/$/3/obj 5/CD/4/nummod",
            "prep(left,without) pcomp(without,paying) nmod(5,$) dobj(paying,5)",
        ),
        (
            "fell/VBD/0/root out/IN/4/case of/IN/4/case bed/NN/1/obl today/NN/1/obl:unmarked",
            "prep(fell,out) prep(out,of) pobj(of,bed) npadvmod(fell,today)",
        ),
    ],
)
def test_constructions(universal, expected):
    assert arcs(to_spacy(sentence(universal))) == expected


def test_lemmas_and_parts_of_speech_become_spacys():
    rows = [
        ("When", "when", "ADV", "WRB"),
        ("an", "a", "DET", "DT"),
        ("Alps", "Alp", "PROPN", "NNPS"),
    ]
    rows += [("Dutch", "Dutch", "ADJ", "JJ"), ("me", "I", "PRON", "PRP")]
    words = [Word(*row, head=3 * (row[0] != "Alps"), deprel="det") for row in rows]
    assert [(w.lemma, w.upos) for w in to_spacy(Sentence(words)).words] == [
        *(("when", "SCONJ"), ("an", "DET"), ("Alps", "PROPN"), ("dutch", "ADJ"), ("I", "PRON"))
    ]


@st.composite
def any_sentence(draw):
    order = draw(st.permutations(range(draw(st.integers(1, 8)))))
    subtypes = "acl:relcl aux:pass nmod:unmarked nsubj:outer obl:agent case cop conj fixed flat"
    relations = st.sampled_from([*sorted(RELATIONS - {"root", "clf"}), *subtypes.split()])
    telling = "in order such as want there it what 5 give not ("
    forms = st.sampled_from(telling.split())
    words = {}
    for rank, place in enumerate(order):
        tag = draw(st.sampled_from(sorted(PARTS)))
        head = rank and 1 + draw(st.sampled_from(order[:rank]))
        relation = draw(relations) if rank else "root"
        words[place] = Word(draw(forms), "_", PARTS[tag], tag, "_", head, relation)
    return Sentence([words[place] for place in sorted(words)])


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(any_sentence())
def test_any_tree_stays_a_tree_and_gets_only_spacys_labels(universal):
    words = to_spacy(universal).words
    assert is_tree([word.head - 1 if word.head else place for place, word in enumerate(words)])
    assert {word.deprel for word in words} <= set(LABELS.split())
    assert all((word.deprel == "root") == (word.head == 0) for word in words)


def test_a_file_is_redrawn_as_it_is_read_and_only_once():
    [redrawn] = Reader(relations="spacy").sentences(ASSETS / "sample-dev.conllu")
    assert is_spacy_scheme({word.deprel for each in redrawn for word in each.words})
    assert list(convert(redrawn, "spacy")) == redrawn


def test_a_partial_tree_loses_its_arcs():
    partial = sentence("on/IN/2/case ice/NN/0/root")
    partial.words[1].head = None
    assert [(word.head, word.deprel) for word in to_spacy(partial).words] == [(None, "_")] * 2

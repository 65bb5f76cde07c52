import pytest
import spacy
from spacy.language import BaseDefaults
from spacy.tokens import Doc, DocBin

import spacy_beam
from spacy_beam.pipeline.chunks import use_universal_chunks


def parsed(vocab, analysis):
    """From words written as form/POS/relation/head."""
    words, pos, deps, heads = zip(*(word.split("/") for word in analysis.split()), strict=True)
    return Doc(vocab, list(words), pos=list(pos), deps=list(deps), heads=[*map(int, heads)])


def chunks(doc):
    return [" ".join(word.text for word in chunk) for chunk in doc.noun_chunks]


CHECKED = "We/PRON/nsubj/1 checked/VERB/ROOT/1 the/DET/det/3 pressure/NOUN/obj/1 (/PUNCT/punct/5 "
WHOLE = ["We", "the pressure ( BP ) monitor"]


@pytest.mark.parametrize(
    ("analysis", "expected"),
    [
        (CHECKED + "BP/NOUN/appos/3 )/PUNCT/punct/5 monitor/NOUN/list/3", WHOLE),
        (CHECKED + "BP/NOUN/compound/7 )/PUNCT/punct/5 monitor/NOUN/obj/1", WHOLE),
        (
            CHECKED + "BP/NOUN/appos/3 )/PUNCT/punct/5 today/NOUN/obl:unmarked/1",
            ["We", "the pressure", "BP", "today"],
        ),
        ("Dr./PROPN/nmod:desc/1 Moss/PROPN/nsubj/2 left/VERB/ROOT/2", ["Dr. Moss"]),
        ("Of/ADP/case/1 these/PRON/nmod/2 half/NOUN/nsubj/3 left/VERB/ROOT/3", ["these", "half"]),
        ("买/VERB/ROOT/0 一/NUM/nummod/2 本/NOUN/nmod/3 新书/NOUN/obj/0", ["一 本 新书"]),
        ("买/VERB/ROOT/0 一/NUM/nummod/3 本/NOUN/clf/1 新书/NOUN/obj/0", ["一 本 新书"]),
        (
            "他/PRON/nsubj/5 是/AUX/cop/5 一/NUM/nummod/3 名/NOUN/nmod/5 工程/NOUN/case:suff/5 "
            "师/PART/ROOT/5",
            ["他", "一 名 工程 师"],
        ),
        ("科学/NOUN/compound/1 家/PART/nsubj/2 来/VERB/ROOT/2 了/PART/discourse/2", ["科学 家"]),
    ],
)
def test_a_chunk_is_the_whole_phrase(analysis, expected):
    use_universal_chunks(vocab := spacy.blank("xx").vocab)
    assert chunks(parsed(vocab, analysis)) == expected


def test_saved_docs_have_their_chunks_whenever_the_extensions_are_registered(monkeypatch):
    from spacy.lang.en.syntax_iterators import SYNTAX_ITERATORS

    monkeypatch.setattr(type(spacy.blank("en")).Defaults, "syntax_iterators", SYNTAX_ITERATORS)
    monkeypatch.setattr(BaseDefaults, "syntax_iterators", {})
    sold = "She/PRON/nsubj/1 sold/VERB/ROOT/1 bread/NOUN/obj/1 to/ADP/case/4 Tom/PROPN/obl/1"
    saved = DocBin(docs=[parsed(spacy.blank("en").vocab, sold)])
    earlier = spacy.blank("en").vocab
    docs = [*saved.get_docs(earlier), *saved.get_docs(spacy.blank("xx").vocab)]
    assert chunks(docs[0]) == ["She"]
    spacy_beam.register_extensions()
    for vocab in earlier, spacy.blank("en").vocab, spacy.blank("xx").vocab:
        docs += [*saved.get_docs(vocab), Doc(vocab).from_json(docs[0].to_json())]
    assert all(chunks(doc) == ["She", "bread", "Tom"] for doc in docs)

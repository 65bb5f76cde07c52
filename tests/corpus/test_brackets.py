import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.vocab import Vocab
from tree_samples import GO, READS, tree, trees

from spacy_beam.corpus import brackets, phrases
from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import InputError
from spacy_beam.files import open_inputs
from spacy_beam.trees import get_trees

TEA = "(IP (NP (NR 小王)) (VP (VV 喝) (NP (NN 茶))) (PU 。))"
CHINESE_FILE = """\
<DOC>
<DOCID>TEST.0001</DOCID>
<HEADER>
<DATE>2001-02-03</DATE>
</HEADER>
<S ID=1>
( (IP-HLN (NP-PN-SBJ (NR-SHORT 小王))
      (VP (VV 喝)
          (NP-OBJ (NN 茶)))
      (PU 。)) )
</S>
<S ID=2>( (IP (NP-SBJ (-NONE- *pro*)) (VP (VA 好))) )</S>
</DOC>
"""


def normalised(text):
    return [str(sample) for sample in brackets.from_string(text)]


def opened(path):
    return open_inputs([path], brackets.EXTENSIONS)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(S (NP-SBJ-1 (NN a)) (NP=2 (NN b)))", "(S (NP (NN a)) (NP (NN b)))"),
        ("(VP (VB a) (ADVP|PRT (RB b)))", "(VP (VB a) (ADVP (RB b)))"),
        ("(VP (VB a) (SBAR (-NONE- 0) (S (-NONE- *T*-1))))", "(VP (VB a))"),
        ("(NP (NP (NN a)) (SBAR (-NONE- *ICH*)))", "(NP (NP (NN a)))"),
        (f"( {GO} )", GO),
        (f"(ROOT {GO})", GO),
        (f"\u3000\n(ROOT\xa0\n\xa0\xa0{GO})", GO),
        (f"( (TOP {GO}))", GO),
        ("( (HEADING (NP (NN a))) )", "(NP (NN a))"),
        ("(NP (NN a) (CAPTION (CC b) (NN c)))", "(NP (NN a) (CC b) (NN c))"),
        ("( (CAPTION (NP (NN a)) (. .)) )", "(TOP (NP (NN a)) (. .))"),
        ("(ROOT (UH a))", "(TOP (UH a))"),
        ("(NP\n  (SYM\n    <)\n  (#\n#) (SYM >))", "(NP (SYM <) (# #) (SYM >))"),
        (f"*x* A licence (of sorts) *x*\n# A comment\n( (S (-NONE- *)) )\n{GO}", GO),
    ],
)
def test_trees_are_normalised(text, expected):
    assert normalised(text) == [expected]


def test_escaped_words_come_back_as_people_write_them():
    sample = tree("(NP (-LRB- -LRB-) (NN form-LRB-s-RRB-) (CD 1\\/2) (CD 10\xa0000))")
    assert sample.words == ("(", "form(s)", "1/2", "10\xa0000")
    assert sample.tags[0] == "-LRB-"


def test_a_penn_folder_is_read_in_order(tmp_path):
    for name, text in ("01/wsj_0100.mrg", GO), ("00/wsj_0001.mrg", READS.replace(" (", "\n  (")):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(f"\n( {text} )\n")
    (tmp_path / "README").write_text("Not a tree.")
    assert brackets.read_trees(tmp_path) == [tree(READS), tree(GO)]


@pytest.mark.parametrize("encoding", ["utf-8", "gb2312"])
def test_a_chinese_treebank_file_needs_no_options(tmp_path, encoding):
    path = tmp_path / "chtb_0001.fid"
    path.write_bytes(CHINESE_FILE.encode(encoding))
    assert brackets.read_trees(path) == [tree(TEA, "zhang-clark"), tree("(IP (VP (VA 好)))")]
    assert [sentence.text for sentence in Reader().sentences(path)[0]] == ["小王喝茶。", "好"]


def test_latin_1_is_not_mistaken_for_gb(tmp_path):
    path = tmp_path / "a.mrg"
    path.write_bytes("(NP (NNS cafés))".encode("latin-1"))
    with pytest.raises(InputError, match="a.mrg:1: .*not UTF-8"):
        brackets.read_trees(path)


@pytest.mark.parametrize(
    ("second", "complaint"),
    [
        (GO[:-1], "never closed"),
        (f"( {GO}\n( {GO} ) )", "never closed"),
        (f"{GO[:-1]}\n</S>\n)", "never closed"),
        (GO + ")", "closes nothing"),
        ("(NP the dog)", "'the' is in no bracket"),
        ("(NP (DT) (NN dog))", "has no word"),
        ("Plain text.", "'Plain' is in no bracket"),
        ("(X " * 100_000, "more than 1000 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_second_tree_is_named_by_file_and_line(tmp_path, second, complaint):
    path = tmp_path / "bad.mrg"
    path.write_text(f"{GO}\n{second}\n{GO}\n")
    with pytest.raises(InputError, match=f"bad.mrg:2: .*{complaint}"):
        brackets.read_trees(path)


@pytest.mark.parametrize(
    ("text", "expected"),
    [(GO, True), (f"\n(ROOT\n {READS}", True), (CHINESE_FILE, True), ("(See (Fig 2) too)", False)],
)
def test_trees_are_told_from_prose(tmp_path, text, expected):
    path = tmp_path / "unknown"
    path.write_text(text, encoding="utf-8")
    assert [phrases.looks_like(source) for source in opened(path)] == [expected]


@settings(derandomize=True, deadline=None)
@given(trees(st.text("a(){}<>#字\\", min_size=1, max_size=3)))
def test_what_is_written_reads_back(sample):
    (read,) = brackets.from_string(str(sample))
    assert (read.words, read.tags) == (sample.words, sample.tags)
    assert {phrase[:3] for phrase in read.phrases} == {phrase[:3] for phrase in sample.phrases}


def test_broken_trees_can_be_left_out(tmp_path, caplog):
    path = tmp_path / "bad.mrg"
    many_lines = READS.replace(" (", "\n  (")
    path.write_text(f"{GO}\n{GO})\n{GO[:-1]}\n{many_lines}\n")
    [sentences] = Reader(skip_invalid=True).sentences(path)
    assert [(each.tree, each.place) for each in sentences] == [
        (tree(GO), f"{path}:1"),
        (tree(READS), f"{path}:4"),
    ]
    assert "left out: 2" in caplog.text and "bad.mrg:2" in caplog.text


def test_a_gold_doc_has_tags_sentences_and_trees():
    doc = brackets.to_doc(Vocab(), [tree(READS), tree(GO)])
    assert [sentence.text for sentence in doc.sents] == ["She reads old books.", "Go"]
    assert [token.tag_ for token in doc] == ["PRP", "VBZ", "JJ", "NNS", ".", "VB"]
    assert get_trees(doc) == [tree(READS), tree(GO)]


def test_english_is_spaced_so_that_the_tokenizer_finds_the_same_words():
    sample = tree(
        "(S (`` ``) (NNP Ann) (POS 's) (JJ well) (HYPH -) (VBN fed) (NN cat) (-LRB- -LRB-) ($ $)"
        " (CD 5) (-RRB- -RRB-) (MD ca) (RB n't) (VB run) (, ,) ('' '') (PRP I) (VBD said) (. .))"
    )
    nlp = spacy.blank("en")
    doc = brackets.to_doc(nlp.vocab, [sample])
    assert doc.text == "\"Ann's well-fed cat ($5) can't run,\" I said."
    assert [token.text for token in nlp(doc.text)] == [token.text for token in doc]


def test_a_tree_becomes_a_dependency_sentence():
    sentence = phrases.set_heads(brackets.to_sentence(tree(TEA, "zhang-clark"), unspaced=True))
    assert sentence.text == "小王喝茶。"
    assert [(word.xpos, word.head, word.deprel) for word in sentence.words] == [
        ("NR", 2, "sub"),
        ("VV", 0, "root"),
        ("NN", 2, "obj"),
        ("PU", 2, "punct"),
    ]

import io

import pytest
from treebank_samples import ENGLISH, SEGMENTED, TAGGED, TRADITIONAL, source

from spacy_beam.corpus import formats, segmented
from spacy_beam.errors import InputError


def tagged(text, **options):
    sentences = segmented.read_tagged(source(text), **options)
    return [[(word.form, word.xpos) for word in sentence.words] for sentence in sentences]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((SEGMENTED, name) for name in ("utf-8", "utf-16", "gb2312", "gb18030")),
        *((TRADITIONAL, name) for name in ("big5", "gb18030")),
        (TRADITIONAL + "佢哋 嚟 了\n", "big5hkscs"),
    ],
    ids=lambda value: value if value.isascii() else "",
)
@pytest.mark.parametrize("space", [" ", "  ", "\u3000", "\t"])
def test_a_bakeoff_file_needs_no_options(text, encoding, space):
    saved = (text.replace(" ", space).replace("\n", f"{space}\r\n") + "\x1a").encode(encoding)
    opened = source(saved, name="train.txt")
    assert formats.detect(opened, annotated=True) == "words"
    sentences = list(segmented.read(opened))
    assert [[word.form for word in each.words] for each in sentences] == [
        line.split() for line in text.splitlines()
    ]
    assert [each.text for each in sentences] == text.replace(" ", "").split()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("今日 は 天気 が いい ので 、 公園 へ 行き ます 。", "shift_jis"),
        ("今日 は 天気 が いい ので 、 公園 へ 行き ます 。", "euc_jp"),
        ("오늘은 날씨가 좋아서 우리는 공원에 갑니다", "euc_kr"),
        ("Сегодня мы идём в парк с нашими друзьями", "cp1251"),
        ("犀牛 咀嚼 苔藓", "gb18030"),
    ],
)
def test_an_encoding_that_cannot_be_told_is_not_guessed(text, encoding):
    with pytest.raises(
        InputError, match=r":1: .*gb18030, big5.*--encoding.*corpora.train.encoding"
    ):
        list(segmented.read(source(text.encode(encoding))))


@pytest.mark.parametrize("separator", "/_")
def test_the_tag_follows_the_last_separator(separator):
    pairs = [("1/2", "CD"), ("of", "IN"), ("a_b", "NN"), (separator, "SYM"), ("·", separator)]
    assert tagged(" ".join(map(separator.join, pairs))) == [pairs]


def test_markup_and_the_brackets_of_peoples_daily_are_no_words():
    text = "<S ID=1>\n20010203-01-001-001/m [市立/b 图书馆/n]nt [/w 新/a ]/w\n</S>"
    assert tagged(text) == [[("市立", "b"), ("图书馆", "n"), ("[", "w"), ("新", "a"), ("]", "w")]]


def test_a_word_with_no_tag_is_refused_or_its_line_left_out():
    with pytest.raises(InputError, match=":2: 'home' has no tag. Write it as word_TAG"):
        tagged("Go_VB\nGo_VB home")
    assert tagged("Go_VB\nGo_VB home", skip_invalid=True) == [[("Go", "VB")]]


def test_tagged_text_is_written_as_it_was_read():
    stream = io.BytesIO()
    segmented.write_tagged(segmented.read_tagged(source(TAGGED)), stream)
    assert stream.getvalue().decode() == TAGGED
    with pytest.raises(InputError, match="a word here has no tag"):
        segmented.write_tagged(segmented.read(source(SEGMENTED)), stream)


@pytest.mark.parametrize(
    ("text", "as_input", "as_gold"),
    [
        (ENGLISH, "conllu", "conllu"),
        ("(NP (NN tea))", "brackets", "brackets"),
        (TAGGED, "tagged", "tagged"),
        ("Dogs_NNS bark_VBP ._.", "tagged", "tagged"),
        ("and/or he/she his/her", "text", "tagged"),
        (SEGMENTED, "words", "words"),
        ("我爱 北京", "text", "words"),
        ("ฉัน ชอบ อ่าน หนังสือ", "text", "words"),
        (SEGMENTED.replace(" ", ""), "text", None),
        ("春风吹过山 小雨落在田\n" * 20, "text", None),
        ("Dogs bark .", "text", None),
        (ENGLISH.replace("\t", " ").replace("# ", "#: "), "conllu", "conllu"),
    ],
    ids=range(12),
)
def test_the_content_tells_the_format_and_doubt_means_raw_text(text, as_input, as_gold):
    assert formats.detect(source(text, name="corpus.txt")) == as_input
    if as_gold:
        assert formats.detect(source(text, name="corpus.txt"), annotated=True) == as_gold
    else:
        with pytest.raises(InputError, match="--input-format.*--corpora.train.format"):
            formats.detect(source(text, name="corpus.txt"), annotated=True)

import pytest
from treebank_samples import source

from spacy_beam.corpus import records
from spacy_beam.corpus.records import text


def passages(content):
    return [passage[:2] for passage in text.passages(source(content).lines())]


def test_blank_lines_part_paragraphs_and_other_breaks_are_kept():
    assert passages("\nOne\n line.\n \t\n\nTwo.") == [("One\nline.", True), ("Two.", True)]


@pytest.mark.parametrize(
    ("content", "first", "rest"),
    [
        ("It rose. It\nfell again.", "It rose. ", "It\nfell again."),
        ("one two three four five", "one two three ", "four five"),
        ("x" * 20, "x" * 16, "x" * 4),
    ],
)
def test_a_long_paragraph_is_cut_at_the_best_place(monkeypatch, content, first, rest):
    monkeypatch.setattr(records, "LONGEST_PASSAGE", 16)
    assert passages(content) == [(first, True), (rest, False)]


CHINESE = (
    "上个星期我们坐火车去北京看望外婆，她在2019年搬到了那里。"
    "大家都很高兴，一起吃了晚饭，又去公园散步。"
)


@pytest.mark.parametrize("width", range(8, 30))
def test_chinese_that_was_wrapped_at_a_width_gains_no_space(width):
    lines = [CHINESE[start : start + width] for start in range(0, len(CHINESE), width)]
    assert passages("\n".join(lines)) == [(CHINESE, True)]


@pytest.mark.parametrize(
    "content",
    [
        "通知\n明天上午全体员工在二楼开会。",
        "1.带好雨伞\n2.锁好门窗\n3.关掉电源",
        "味道不错\n送货太慢了而且包装也坏了\n还会再买\n一般",
        "他最常用的软件是Visual\nStudio这个编辑器。",
    ],
)
def test_chinese_headings_lists_and_latin_words_keep_their_breaks(content):
    assert passages(content) == [(content, True)]


def test_a_heading_stays_apart_from_the_wrapped_text_below_it():
    assert passages("游记\n今年夏天我们全家去了上\n海。") == [
        ("游记\n今年夏天我们全家去了上海。", True)
    ]

from pathlib import Path

import pytest
import spacy

import spacy_beam

pytestmark = pytest.mark.bundled

LINES = Path(__file__).with_name("hard_boundaries.txt").read_text(encoding="utf-8").splitlines()
ENGLISH = [line for line in LINES if not line.startswith("#")]
CHINESE = [
    "她正在读《谁来了？》这本书。",
    "3.请在周五之前交报告。",
    "（详见附录。）|实验到此结束。",
    "他唱了一首《你好吗？》就走了。|大家都很高兴。",
    "1.打开电源。|2.按下按钮。",
    "他说：“明天见。”|我们就回家了。",
    "答案是3。|请再算一次。",
    "- 新鲜面包¶|- 免费停车¶|- 周日营业",
]


def splitter(name, *kept):
    others = spacy.util.load_config(spacy_beam.path(name) / "config.cfg")["nlp"]["pipeline"]
    return spacy_beam.load(name, exclude=[other for other in others if other not in kept])


@pytest.fixture(scope="module")
def english():
    return splitter("en", "beam_sent")


@pytest.fixture(scope="module")
def chinese():
    return splitter("zh", "beam_joint", "beam_sent")


def marked(nlp, case):
    doc = nlp(case.replace("|", "").replace("¶", "\n"))
    return "|".join(sentence.text_with_ws for sentence in doc.sents).replace("\n", "¶")


@pytest.mark.parametrize("case", ENGLISH)
def test_english(english, case):
    assert marked(english, case) == case


@pytest.mark.parametrize("case", CHINESE)
def test_chinese(chinese, case):
    assert marked(chinese, case) == case


@pytest.mark.parametrize(
    ("text", "words"),
    [("请按'开'键。", {"'", "开", "键"}), ("定在2031-04-09举行。", {"2031-04-09"})],
)
def test_chinese_marks_and_dates(chinese, text, words):
    assert words <= {token.text for token in chinese(text)}

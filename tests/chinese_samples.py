"""A small corpus of our own, model-labelled, and pipelines that have learned it by heart."""

import spacy
from spacy.tokens import Doc
from spacy.training import Example

# Each word has its tag and the number of its head.
SENTENCES = [
    "我/PN/2 买/VV/0 了/AS/2 蓝莓/NN/5 酸奶/NN/2 。/PU/2",
    "他们/PN/3 明天/NT/3 去/VV/0 图书馆/NN/3 。/PU/3",
    "图书馆/NN/3 今天/NT/3 开放/VV/0 。/PU/3",
    "今天/NT/2 下雨/VV/0 了/AS/2 。/PU/2",
    "请/VV/0 点击/VV/1 start/NN/4 按钮/NN/2 。/PU/1",
    "老师/NN/2 喜欢/VV/0 蓝莓/NN/2 。/PU/2",
    "学生/NN/2 买/VV/0 了/AS/2 28/CD/5 本/M/6 书/NN/2 。/PU/2",
    "我/PN/2 喜欢/VV/0 图书/NN/2 。/PU/2",
]
PARTS_OF_SPEECH = {"PN": "PRON", "VV": "VERB", "AS": "AUX", "PU": "PUNCT", "CD": "NUM"}


def annotated(vocab, sentences=SENTENCES):
    """One Doc of these sentences."""
    words, tags, heads, deps = [], [], [], []
    for sentence in sentences:
        first = len(words)
        for word, tag, head in (item.split("/") for item in sentence.split()):
            heads.append(first + int(head) - 1 if int(head) else len(words))
            deps.append("ROOT" if head == "0" else "punct" if tag == "PU" else "dep")
            words.append(word)
            tags.append(tag)
    pos = [PARTS_OF_SPEECH.get(tag, "NOUN") for tag in tags]
    return Doc(vocab, words, [False] * len(words), tags=tags, pos=pos, heads=heads, deps=deps)


def trained(*factories, language="zh", sentences=SENTENCES, initialize=None, **settings):
    """`settings` and `initialize` go to the first component."""
    tokenizer = {"@tokenizers": "spacy.zh.ChineseTokenizer", "segmenter": "char"}
    nlp = spacy.blank(language, config={"nlp": {"tokenizer": tokenizer}})
    references = [annotated(nlp.vocab, sentences[n : n + 4]) for n in range(0, len(sentences), 4)]
    examples = [Example(nlp.make_doc(doc.text), doc) for doc in references]
    for factory in factories:
        nlp.add_pipe(factory, config=settings if factory == factories[0] else {})
    nlp.config["initialize"]["components"][factories[0]] = initialize or {}
    nlp.initialize(lambda: examples)
    for _ in range(20):
        nlp.update(examples)
    return nlp


def words(doc):
    return [token.text for token in doc]

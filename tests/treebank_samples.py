"""Small treebanks, and strategies that grow more, for the tests of readers and scores."""

import io

from hypothesis import settings
from hypothesis import strategies as st

from spacy_beam.corpus import conllu
from spacy_beam.corpus.sentence import NO_SPACE, Multiword, Sentence, Word
from spacy_beam.files import Input

repeatable = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def table(text):
    """CoNLL-U from rows parted by spaces. Missing columns are blank, and `~` is a space."""

    def row(line):
        cells = [cell.replace("~", " ") for cell in line.split()]
        return "\t".join(cells + ["_"] * (10 - len(cells)))

    lines = [line.strip() for line in text.strip().split("\n")]
    return "\n".join(row(line) if line[:1] not in "#" else line for line in lines) + "\n\n"


def source(data, encoding=None, name="train.conllu"):
    data = data.encode() if isinstance(data, str) else data
    return Input(name, io.BufferedReader(io.BytesIO(data)), encoding)


def read(text, **options):
    return list(conllu.read(source(text), **options))


def written(sentences):
    stream = io.BytesIO()
    conllu.write(sentences, stream)
    return stream.getvalue().decode()


ENGLISH = table("""
    # newpar
    # sent_id = cats
    # text = Cats don't swim.
    1 Cats cat NOUN NNS Number=Plur 4 nsubj 4:nsubj
    2-3 don't
    2 do do AUX VBP _ 4 aux
    3 n't not PART RB _ 4 advmod
    4 swim swim VERB VB _ 0 root _ SpaceAfter=No
    5 . . PUNCT . _ 4 punct

    # sent_id = dogs
    # text = Our dogs do
    1 Our our PRON PRP$ _ 2 nmod:poss
    2 dogs dog NOUN NNS Number=Plur 3 nsubj
    3 do do VERB VBP _ 0 root
""")

FRENCH = table("""
    # text = Il parle du port.
    1 Il il PRON _ _ 2 nsubj
    2 parle parler VERB _ _ 0 root
    3-4 du
    3 de de ADP _ _ 5 case
    4 le le DET _ _ 5 det
    5 port port NOUN _ _ 2 obl _ SpaceAfter=No
    6 . . PUNCT _ _ 2 punct
""")

UD1 = table("""
    1 No _ DET _ _ 2 neg
    2 cat _ NOUN _ _ 5 nsubjpass
    3 was _ AUX _ _ 5 auxpass
    4 not _ PART _ _ 5 neg
    5 given _ VERB _ _ 0 root
    6 milk _ NOUN _ _ 5 dobj
    7 and _ CONJ _ _ 6 cc
    8 today _ NOUN _ _ 5 nmod:tmod
""")

SEGMENTED = (
    "我们 今天 去 图书馆 看 书 。\n他 的 朋友 在 北京 工作 。\n这 是 一 个 很 好 的 问题 。\n"
)
TRADITIONAL = (
    "我們 今天 去 圖書館 看 書 。\n他 的 朋友 在 台北 工作 。\n這 是 一 個 很 好 的 問題 。\n"
)
TAGGED = "我们/PN 看/VV 书/NN 。/PU\n朋友/NN 在/P 北京/NR 工作/VV 。/PU\n"


@st.composite
def sentences(draw):
    """Any tree, crossing arcs and multiword tokens included."""
    forms = draw(st.lists(st.sampled_from(["a", "b", "ab", "_", "#", "é"]), min_size=1, max_size=9))
    order = draw(st.permutations(range(len(forms))))
    words = [Word(form, upos="X", head=0, deprel="root") for form in forms]
    for rank, i in enumerate(order[1:], 1):
        words[i].head = draw(st.sampled_from(order[:rank])) + 1
        words[i].deprel = draw(st.sampled_from(["obj", "obl:tmod"]))
    multiwords = []
    start = 0
    while start < len(words):
        end = min(start + draw(st.sampled_from([1, 1, 2, 3])), len(words))
        misc = draw(st.sampled_from(["_", NO_SPACE]))
        if end - start > 1:
            form = draw(st.sampled_from(["du", "".join(forms[start:end])]))
            multiwords.append(Multiword(start, end, form, misc))
        else:
            words[start].misc = misc
        start = end
    return Sentence(words, ["# sent_id = any"], multiwords, verbatim=True)

"""Us and the peers behind one interface. Each imports only what it needs: start-up is timed."""

import io
from collections.abc import Callable, Iterable
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from spacy.language import Language

    from spacy_beam.corpus.sentence import Sentence


class System(NamedTuple):
    """`call` takes a text and `pipe` many. `read` makes sentences of an answer, off the clock."""

    call: Callable[[Any], Any]
    pipe: Callable[[Iterable[Any]], Iterable[Any]]
    read: Callable[[Any], "list[Sentence]"]
    nlp: Any = None


class Contender(NamedTuple):
    """How to load a system, in terms that can be passed to a new process."""

    loader: str
    options: dict[str, Any]

    def load(self) -> System:
        return _LOADERS[self.loader](**self.options)

    def but(self, **options: Any) -> "Contender":
        return Contender(self.loader, self.options | options)


def _of_pipeline(nlp: "Language") -> System:
    def read(doc: Any) -> "list[Sentence]":
        from spacy_beam.corpus.docs import from_doc

        return from_doc(doc)

    return System(nlp, nlp.pipe, read, nlp)


def _english(exclude: list[str], config: dict[str, int] | None = None) -> System:
    import spacy_beam

    return _of_pipeline(spacy_beam.load("en", exclude=exclude, config=config or {}))


def _trees() -> System:
    """Constituents for given words and tags."""
    from spacy_beam.corpus.docs import given_words

    system = _english(["beam_sent", "beam_tag", "beam_dep"])
    ask = partial(given_words, system.nlp.vocab, with_tags=True)
    return system._replace(
        call=lambda sentence: system.call(ask(sentence)),
        pipe=lambda sentences: system.pipe(map(ask, sentences)),
    )


def _component(factory: str) -> System:
    import spacy

    nlp = spacy.blank("zh")
    nlp.add_pipe(factory)
    return _of_pipeline(nlp)


def _blank(language: str, config: dict[str, Any] | None = None) -> System:
    import spacy

    return _of_pipeline(spacy.blank(language, config=config or {}))


def _spacy(path: str, use_blis: bool) -> System:
    import spacy
    from thinc.api import use_ops

    with use_ops("numpy", use_blis=use_blis):
        return _of_pipeline(spacy.load(path))


def _udpipe(path: str, parser: str) -> System:
    from ufal import udpipe

    model = udpipe.Model.load(path)
    pipeline = udpipe.Pipeline(model, "tokenize", udpipe.Pipeline.DEFAULT, parser, "conllu")
    pipeline.kept_alive = model  # The pipeline has only a pointer to it.

    def read(answer: str) -> "list[Sentence]":
        from spacy_beam.corpus import conllu
        from spacy_beam.files import Input

        stream: Any = io.BytesIO(answer.encode())
        return list(conllu.read(Input("UDPipe", io.BufferedReader(stream))))

    return System(pipeline.process, lambda texts: map(pipeline.process, texts), read)


def _of_cutter(cut: Callable[[str], list[Any]], form: Callable[[Any], str] = str) -> System:
    def read(answer: list[Any]) -> "list[Sentence]":
        from spacy_beam.corpus.sentence import Sentence, Word

        return [Sentence([Word(word) for word in map(form, answer) if word.strip()])]

    return System(cut, lambda texts: map(cut, texts), read)


def _jieba(tags: bool = False) -> System:
    import jieba.posseg

    jieba.setLogLevel("WARNING")
    return _of_cutter(jieba.posseg.lcut, attrgetter("word")) if tags else _of_cutter(jieba.lcut)


def _rjieba() -> System:
    import rjieba

    return _of_cutter(rjieba.cut)


def _pkuseg(path: str) -> System:
    """With no dictionary: its own follows another standard of words than the model learned."""
    import spacy_pkuseg

    return _of_cutter(spacy_pkuseg.pkuseg(path, user_dict=None).cut)


_LOADERS: dict[str, Callable[..., System]] = {
    loader.__name__.lstrip("_"): loader  # type: ignore[misc]
    for loader in (_english, _trees, _component, _blank, _spacy, _udpipe, _jieba, _rjieba, _pkuseg)
}

# Their names in the tables.
DEPENDENCIES, CONSTITUENTS = "spacy_beam", "spacy_beam with constituents"
SPACY, UDPIPE, UDPIPE_BEAM = "spaCy", "UDPipe, greedy", "UDPipe, beam"
TOKENIZER = "spaCy's tokenizer alone"
SEGMENTER, JOINT, JIEBA = "`beam_seg`", "`beam_joint`", "jieba"

OURS = {
    DEPENDENCIES: Contender("english", {"exclude": ["beam_con"]}),
    CONSTITUENTS: Contender("english", {"exclude": []}),
}
OURS_CHINESE = {
    SEGMENTER: Contender("component", {"factory": "beam_seg"}),
    JOINT: Contender("component", {"factory": "beam_joint"}),
}
LIMIT = {TOKENIZER: Contender("blank", {"language": "en"})}

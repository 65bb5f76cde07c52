"""Parse raw text or given words, and print CoNLL-U, brackets, pictures or word/TAG text.

CoNLL-U input keeps its words, comments and ranges, and the columns that are not predicted.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from ..corpus import formats, phrases
from ..corpus.files import open_output
from ..corpus.sentence import Sentence
from .options import add_files, add_model, read_files
from .progress import count_words

# To parse into `out.txt` is not to ask for the raw text back.
_BY_EXTENSION = (*formats.TREEBANKS, "svg", "html")


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_files(parser)


def run(options: Namespace) -> None:
    parts = read_files(options)
    from ..trees import load_rules
    from . import analysis, models

    name = options.format or formats.by_extension(options.output, _BY_EXTENSION) or "conllu"
    output = formats.FORMATS[name]
    rules = load_rules(options.head_rules) if options.head_rules else None
    nlp = models.load(
        options.model,
        options.beam_width,
        options.threads,
        arcs=output.holds_arcs and not rules,
        trees=output.holds_trees or bool(rules),
    )
    makers = {nlp.get_pipe_meta(pipe).factory for pipe in nlp.pipe_names}

    def sentences() -> Iterator[Sentence]:
        for part in parts:
            yield from analysis.analyse_words(nlp, part.sentences, options.gold_tags)
            yield from analysis.analyse_text(nlp, part.passages)

    def with_arcs(sentence: Sentence) -> Sentence:
        from_tree = rules or (sentence.tree and output.holds_arcs and "beam_dep" not in makers)
        return phrases.set_heads(sentence, rules) if from_tree else sentence

    with open_output(options.output) as stream:
        counted = count_words(map(with_arcs, sentences()), "Parsing", output=options.output)
        output.write(counted, stream)

"""Parse text, tables, JSON or given words, and print CoNLL-U, JSONL, CSV, brackets or pictures.

CoNLL-U input keeps its words, comments and ranges, and the columns that are not predicted.
"""

import re
from argparse import ArgumentParser, Namespace
from typing import Any

from ..corpus import formats, phrases
from ..corpus.records import objects, without_blanks
from ..corpus.sentence import Sentence
from ..errors import SettingError
from ..files import extension, open_output
from .options import add_files, add_model, output_format, read_files, whole_number
from .progress_bar import count_words

# To parse into `out.txt` is not to ask for the raw text back.
_ANY_TEXT = (".txt", ".utf8")
# A file of these kinds that held CoNLL-U would not open.
_NOT_WRITTEN = re.compile(
    r"\.(xls[xmb]?|od[st]|docx?|rtf|pdf|png|jpe?g|xml|ya?ml|parquet|arrow|feather|pkl|pickle|db|sqlite3?|zip|tar|bz2|xz|zst)"
)
# The formats that show confidence, or the order that it gives.
_WITH_CONFIDENCE = ("conllu", "csv", "tsv", "lines")
# The alternatives that a format can show, in order of preference.
_SHOWN = {
    "conllu": ("parses", "trees", "segmentations"),
    "brackets": ("trees",),
    "tagged": ("segmentations",),
    "words": ("segmentations",),
}


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_files(parser)
    extras = parser.add_mutually_exclusive_group()
    extras.add_argument(
        "--n-best", type=whole_number(2), metavar="K", help="print up to K analyses, with scores"
    )
    extras.add_argument("--confidence", action="store_true", help="say how sure each head is")
    extras.add_argument(
        "--least-sure-first", action="store_true", help="the same, and sort the sentences by it"
    )


def run(options: Namespace) -> None:
    name = _format(options)
    records = read_files(options)
    from ..trees import load_rules
    from . import alternatives, analysis, models

    output = formats.FORMATS[name]
    rules = load_rules(options.head_rules) if options.head_rules else None
    kind, settings = _extras(options, name)
    nlp = models.load(
        options.model,
        options.beam_width,
        options.threads,
        arcs=(output.holds_arcs and not rules) or "beam_dep" in settings,
        trees=output.holds_trees or bool(rules),
        settings=settings,
    )
    makers = {nlp.get_pipe_meta(pipe).factory for pipe in nlp.pipe_names}

    # JSON has the Doc's own text and offsets, unless head rules are to change its arcs.
    as_docs = name in ("jsonl", "json") and not rules
    records = records if as_docs else without_blanks(records)
    analysed = analysis.analyse(nlp, records, with_tags=options.gold_tags, exact=as_docs)

    def with_arcs(sentence: Sentence) -> Sentence:
        from_tree = rules or (sentence.tree and output.holds_arcs and "beam_dep" not in makers)
        return phrases.set_heads(sentence, rules) if from_tree else sentence

    with open_output(options.output) as stream:
        if as_docs:
            each_doc = count_words(
                analysed, "Parsing", output=options.output, size=lambda x: x.words
            )
            lines = (objects.to_line(each.record, each.written_doc) for each in each_doc)
            objects.write_lines(lines, stream, as_array=name == "json")
        elif kind:
            lists = alternatives.alternatives(kind, analysed)
            headed = ([x._replace(sentence=with_arcs(x.sentence)) for x in each] for each in lists)
            alternatives.write_ranked(headed, name, stream)
        else:
            read = alternatives.with_confidence if settings else analysis.sentences_of
            counted = count_words(map(with_arcs, read(analysed)), "Parsing", output=options.output)
            order = alternatives.least_sure_first if options.least_sure_first else iter
            output.write(order(counted), stream)


def _format(options: Namespace) -> str:
    suffix = extension(options.output)
    if suffix in _ANY_TEXT and not options.format:
        return "conllu"
    return output_format(options, None if _NOT_WRITTEN.fullmatch(suffix) else "conllu")


def _extras(options: Namespace, name: str) -> tuple[str | None, dict[str, dict[str, Any]]]:
    """The kind of alternatives to print, if any, and the settings that the options need."""
    from . import models

    if not (options.n_best or options.confidence or options.least_sure_first):
        return None, {}
    kinds = models.kinds_of_alternatives(options.model)
    kinds = [kind for kind in kinds if kind == "trees" or not options.head_rules]
    if options.n_best:
        for kind in _SHOWN.get(name, ()):
            if kind in kinds:
                return kind, models.ranking([kind], options.n_best)
        raise SettingError(
            f"{options.model} has no alternatives to print as {name}. --n-best prints those of "
            "beam_dep as conllu, of beam_con as brackets, and of a segmenter as words or tagged."
        )
    if "parses" not in kinds or name not in _WITH_CONFIDENCE:
        raise SettingError(
            "Confidence is for the heads that beam_dep finds. Use a pipeline that has it, with "
            "--format conllu, csv, tsv or lines, and no --head-rules."
        )
    return None, {"beam_dep": {"confidence": True}}

"""The shift-reduce moves, binarisation, and the parser as arrays see it."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tree_samples import GO, READS, ladder, tree, trees

from spacy_beam.engine import storage
from spacy_beam.engine.model import NO_SCORE, LinearModel
from spacy_beam.engine.settings import Settings
from spacy_beam.errors import SettingError, WeightsError
from spacy_beam.tasks.constituency import derivations, moves, shift_reduce, survey
from spacy_beam.tasks.constituency.derivations import Phrases
from spacy_beam.tasks.constituency.grammar import Grammar, chain_at, find_menu
from spacy_beam.tasks.constituency.parser import ConstituentParser
from spacy_beam.tasks.constituency.templates import NOTATION, TABLE_20
from spacy_beam.tasks.tagger import Tags
from spacy_beam.tasks.words import Lookup, Words, spell
from spacy_beam.trees import Phrase, Tree

seeded = settings(derandomize=True, deadline=None, max_examples=60)
BUILDS = ("shift", "left", "right")


def arrays(*batch):
    forms, tags = (sum((getattr(t, field) for t in batch), ()) for field in ("words", "tags"))
    starts = np.cumsum([0, *(len(t.words) for t in batch)])
    names = sorted({phrase.label for t in batch for phrase in t.phrases})
    rows = [
        (names.index(label), *(first + place for place in places))
        for t, first in zip(batch, starts, strict=False)
        for label, *places in t.phrases
    ]
    ids = np.arange(len(forms))
    words = Words(spell(forms), ids, np.ones(len(forms), bool), starts)
    return words, Tags([(tag, "", "") for tag in tags], ids), Phrases(names, np.array(rows))


def listed(phrases):
    return [(phrases.names[label], *places) for label, *places in phrases.rows.tolist()]


def study(*batch):
    """A parser that knows these trees' labels, the scene of their words, and their nodes."""
    parser = ConstituentParser(LinearModel(NOTATION, "default"), Grammar(), Lookup.of())
    return parser, *parser._study(*arrays(*batch))


def spelled(parser, nodes):
    return [
        " ".join([BUILDS[build], *(parser.grammar.chains[chain] if chain >= 0 else [])])
        for build, chain in map(moves.split_move, nodes[:, derivations.MOVE].tolist())
    ]


def recursive_moves(t):
    """The reference: binarise from the top."""
    nodes, children = t.nodes(), t.children()

    def build(position):
        chain, below = [], [position]
        while len(below) == 1 and below[0] < len(t.phrases):
            chain.append(nodes[below[0]].label)
            below = children[below[0]]
        if len(below) == 1:
            return [" ".join(["shift", *chain])]
        head = [nodes[child].head for child in below].index(nodes[position].head)
        steps = [step for child in below[: head + 1] for step in build(child)] + ["left"] * head
        steps += [step for child in below[head + 1 :] for step in [*build(child), "right"]]
        return [*steps[:-1], " ".join([steps[-1], *chain])]

    return build(0)


def test_a_head_takes_its_left_dependents_and_then_its_right_ones():
    parser, _, nodes = study(tree(READS))
    assert spelled(parser, nodes) == [
        *("shift NP", "shift", "shift", "shift", "left NP", "right VP"),
        *("left", "shift", "right S"),
    ]


def test_unary_reductions_ride_on_the_move_below_them():
    parser, _, nodes = study(tree(GO), tree("(SBAR (S (VP (TO to) (VP (VB go)))))"))
    assert spelled(parser, nodes) == ["shift S VP", "shift", "shift VP", "right SBAR S VP"]


@seeded
@given(st.lists(trees(), min_size=1, max_size=3))
def test_binarising_agrees_with_a_recursive_reference_and_can_be_undone(batch):
    parser, _, nodes = study(*batch)
    assert spelled(parser, nodes) == [step for t in batch for step in recursive_moves(t)]
    assert listed(derivations.unfold(nodes, parser.grammar.chains)) == listed(arrays(*batch)[2])


def test_binarising_does_not_recurse():
    deep = ladder(20_000)
    parser, _, nodes = study(deep)
    assert listed(derivations.unfold(nodes, parser.grammar.chains)) == list(deep.phrases)


@seeded
@given(st.lists(trees(), min_size=1, max_size=3), trees())
def test_the_oracle_leads_to_the_known_tree_whatever_the_menus_hold(batch, other):
    parser, _, _ = study(other)
    menus = parser.grammar.menus
    scene, nodes = parser._study(*arrays(*batch))
    labels = parser.grammar.labels
    stale = menus._replace(facet_starts=labels.facet_starts, facets=labels.facets)
    problem = shift_reduce.pose(scene, stale._replace(columns=labels.columns), nodes)
    found = parser.model.decode(problem, Settings(beam_width=2)).moves[0]
    assert found.tolist() == nodes[:, derivations.MOVE].tolist()


def count_trees(size):
    """Headed trees with one label, in which only a word may have a unary phrase over it."""

    def forests(words):
        if not words:
            return 1
        return sum(phrases(n) * forests(words - n) for n in range(1, words + 1))

    def phrases(words):
        if words == 1:
            return 2
        lefts_and_heads = product(range(words), range(1, words))
        return sum(
            forests(left) * phrases(head) * forests(words - left - head)
            for left, head in lefts_and_heads
            if left + head <= words
        )

    return phrases(size) - (size == 1)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_each_tree_has_exactly_one_derivation(size):
    flat = Tree(("a",) * size, ("T",) * size, (Phrase("X", 0, size, 0),))
    parser, scene, _ = study(flat)
    # With no weights all moves tie, so all are offered.
    problem = shift_reduce.pose(scene, parser.grammar.menus, merge=False)
    analyses = parser.model.decode(problem, Settings(), n_best=1200)
    found = [
        Tree(flat.words, flat.tags, tuple(Phrase(*phrase) for phrase in listed(phrases)))
        for path in analyses.moves[analyses.scores[:, 0] != NO_SCORE]
        for phrases in [derivations.unfold(derivations.trace(scene, path), [["X"]])]
    ]
    assert len(found) == len(set(found)) == count_trees(size)


def states_of(t):
    _, scene, nodes = study(t)
    states = np.empty((len(nodes) + 1, moves.SLOTS), np.int32)
    derivations._trace(scene, nodes[:, derivations.MOVE].copy(), states, nodes)
    return states


def test_the_bracket_status_of_table_20():
    states = states_of(tree("(NP (NN 冰) (PRN (PU （) (NN 水) (PU ）)))", "zhang-clark"))
    # Before any move; then after: 冰, the bracket, 水, right, the bracket, right PRN, right NP.
    assert states[:, moves.BRACKET].tolist() == [0, 0, 1, 1, 1, 2, 0, 0]
    assert states[1:, moves.BALANCE].tolist() == [0, 1, 0, 1, -1, 0, 0]


def test_the_separators_between_two_heads():
    t = tree("(NP (NN 茶) (PU 、) (NN 米) (PU ，) (PU 、) (NN 盐))", "zhang-clark")
    table = study(t)[1].survey
    between = [survey.separators_between(table, 0, right) for right in (1, 2, 4, 5)]
    assert between == [(0b0000, 0), (0b0010, 1), (0b1010, 2), (0b1010, 3)]


def test_looking_ahead_skips_brackets_and_stops_with_the_sentence():
    first = tree("(S (X -LRB-) (VB see) (X -RRB-) (DT the) (NN sea) (NN bed) (VBD rose) (X up))")
    table = study(first, tree(READS))[1].survey[:8].clip(min=-1)
    assert table[:, survey.NEXT_WORD].tolist() == [3, 1, 2, 3, 4, 5, 6, 7]
    assert table[:, survey.NEXT_VERB].tolist() == [6, 1, -1, 6, 6, 6, 6, -1]
    assert table[:, survey.NEXT_NOUN].tolist() == [5, -1, -1, 5, 5, 5, -1, -1]


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_menu_falls_back_from_the_pair_to_the_head_to_the_kind_of_move():
    def menu(head, dependent):
        tags = study(tree(f"(X ({head} a) ({dependent} b))"))[1].tokens[:, moves.TAG].tolist()
        first, size = find_menu(menus, moves.LEFT, True, *tags)
        return [parser.grammar.chains[chain_at(menus, first + n)][0] for n in range(size)]

    frequent = [tree("(NP (DT a) (NN b))"), tree("(NML (JJ a) (NN b))")] * 30
    parser = study(*frequent, tree("(ADJP (RB a) (JJ b))"))[0]
    menus = parser.grammar.menus
    assert menu("NN", "DT") == ["NP"]
    assert menu("NN", "RB") == ["NML", "NP"]
    assert menu("JJ", "RB") == ["ADJP", "NML", "NP"]

    parser._study(*arrays(tree("(NX (DT a) (NN b))")))
    menus = parser.grammar.menus
    assert menu("NN", "DT") == ["NP", "NX"]


@pytest.mark.parametrize(("templates", "rule"), [("default", "max_violation"), ("paper", "early")])
def test_it_learns_a_few_trees_by_heart(templates, rule):
    aside = "(S (NP (NN Ice)) (PRN (-LRB- -LRB-) (ADJP (JJ dry)) (-RRB- -RRB-)) (VP (VBZ melts)))"
    words, tags, phrases = arrays(tree(READS), tree(GO), tree(aside))
    parser = ConstituentParser.untrained(templates, Lookup.of(), words, tags, phrases)
    chosen, random = Settings(beam_width=4, update_rule=rule), np.random.default_rng(0)
    assert listed(parser.predict(words, tags, chosen)) != listed(phrases)
    for _ in range(40):
        parser.learn(words, tags, phrases, chosen, random)
    loaded = ConstituentParser.load(storage.Record(parser.save(), "saved"))
    assert listed(loaded.predict(words, tags, chosen)) == listed(phrases)


def test_a_menu_with_an_unknown_label_is_refused():
    fields = study(tree(GO))[0].grammar.save()
    fields["menus"] = storage.pack_array(np.array([1 << 16 | 7]), np.int64)
    with pytest.raises(WeightsError, match="saved: .* a menu has an unknown label"):
        Grammar.load(storage.Record(fields, "saved"))


def test_the_papers_templates_weigh_kinds_and_labels_in_their_own_parts():
    parts = NOTATION.plan(NOTATION.resolve("paper")).parts
    sizes = parts[:, 3] - parts[:, 2]
    groups = np.split(sizes, [-2 * shift_reduce.LABEL_PARTS, -shift_reduce.LABEL_PARTS])
    assert [group.sum() for group in groups] == [len(TABLE_20)] * 3
    with pytest.raises(SettingError, match="X or U, but not both"):
        NOTATION.resolve(["X U S0c"])

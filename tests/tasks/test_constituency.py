"""The shift-reduce moves, binarisation, and the parser as arrays see it."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tree_samples import GO, READS, ladder, tree, trees

from spacy_beam.engine.model import LinearModel
from spacy_beam.engine.settings import Settings
from spacy_beam.engine.weights import storage
from spacy_beam.errors import SettingError, WeightsError
from spacy_beam.tasks.constituency import derivations, moves, shift_reduce, survey
from spacy_beam.tasks.constituency.derivations import Chains, Phrases
from spacy_beam.tasks.constituency.grammar import Grammar, find_candidates
from spacy_beam.tasks.constituency.parser import ConstituentParser
from spacy_beam.tasks.constituency.templates import NOTATION, TABLE_20
from spacy_beam.tasks.lexical.attributes import Words, spell
from spacy_beam.tasks.lexical.lookup import Lookup
from spacy_beam.tasks.sequence.tagger import Tags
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


def unfolded(parser, nodes):
    return derivations.unfold(nodes[:, derivations.MOVE].copy(), parser.grammar.packed_chains)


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
    assert listed(unfolded(parser, nodes)) == listed(arrays(*batch)[2])


def test_binarising_does_not_recurse():
    deep = ladder(20_000)
    parser, _, nodes = study(deep)
    assert listed(unfolded(parser, nodes)) == list(deep.phrases)


@seeded
@given(st.lists(trees(), min_size=1, max_size=3), trees())
def test_the_oracle_leads_to_the_known_tree_whatever_the_menus_hold(batch, other):
    parser, _, _ = study(other)
    candidates = parser.grammar.candidates
    scene, nodes = parser._study(*arrays(*batch))
    labels = parser.grammar.labels
    stale = candidates._replace(sublabel_starts=labels.sublabel_starts, sublabels=labels.sublabels)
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


def flat(size):
    return Tree(("a",) * size, ("T",) * size, (Phrase("X", 0, size, 0),))


def derivations_of(size):
    """Every sequence of legal moves, played in plain Python."""
    scene = study(flat(size))[1]
    states = np.zeros((2 * size, moves.SLOTS), np.int64)
    moves.start(scene, states[0], 0)

    def finish(path):
        step = len(path)
        if step == 2 * size - 1:
            yield np.array(path, np.int32)
        for build, named in product(range(moves.BUILDS), (0, 1)):
            if moves.is_legal(states[step], build, named, 0, size):
                states[step + 1], move = states[step], moves.make_move(build, named - 1)
                moves.play(scene, states, step, move, step + 1)
                yield from finish([*path, move])

    return finish([])


@pytest.fixture
def all_trees(monkeypatch):
    monkeypatch.setattr(moves, "blend", lambda digest, value: 0)
    chains = Chains.of([["X"]])
    found = [
        [listed(derivations.unfold(d, chains)) for d in derivations_of(n)] for n in (1, 2, 3, 4)
    ]
    monkeypatch.undo()
    return found


def test_each_tree_has_exactly_one_derivation(all_trees):
    for size, found in enumerate(all_trees, 1):
        headed = {Tree(("a",) * size, ("T",) * size, tuple(Phrase(*p) for p in t)) for t in found}
        assert len(found) == len(headed) == count_trees(size)


def extents(phrases):
    return tuple(phrase[1:3] for phrase in phrases)


def outer_first(spans):
    ordered = sorted(set(spans), key=lambda span: (span[0], -span[1]))
    return np.array([span for span in ordered if span[1] - span[0] > 1], int).reshape(-1, 2)


def test_the_n_best_are_each_tree_that_has_the_spans_once_and_no_other(all_trees):
    parser = study(flat(4))[0]  # With no weights all moves tie, so all are offered.
    every = set(map(extents, all_trees[3]))
    pairs = {pair for found in every for pair in combinations(found, 2)}
    for spans in {(), *(tuple(map(tuple, outer_first(pair))) for pair in pairs)}:
        parses = parser.predict(*arrays(flat(4))[:2], Settings(n_best=1024), outer_first(spans))
        found = [extents(listed(phrases)) for _, phrases in parses.ranked(0)]
        assert sorted(found) == sorted(each for each in every if set(spans) <= set(each))


@pytest.fixture(scope="module")
def opinionated():
    words, tags, phrases = arrays(tree(READS), tree(GO), ladder(5), flat(6))
    parser = ConstituentParser.untrained("default", Lookup.of(), words, tags, phrases)
    for _ in range(5):
        parser.learn(words, tags, phrases, Settings(beam_width=4), np.random.default_rng(0))
    return parser


@settings(seeded, max_examples=200)
@given(
    st.lists(trees(labels=st.sampled_from(["VB", "T", "NNS"])), min_size=1, max_size=3),
    st.sampled_from([Settings(), Settings(beam_width=3, gap=0.5), Settings(n_best=4)]),
    st.data(),
)
def test_any_spans_that_do_not_cross_are_phrases_of_every_tree(opinionated, batch, chosen, data):
    words, tags, phrases = arrays(*batch)
    spans = outer_first(span for span in extents(listed(phrases)) if data.draw(st.booleans()))
    parses = opinionated.predict(words, tags, chosen, spans)
    for sentence, (t, first) in enumerate(zip(batch, words.starts, strict=False)):
        own = {(a, b) for a, b in (spans - first).tolist() if 0 <= a < len(t.words)}
        found = [listed(phrases) for _, phrases in parses.ranked(sentence)]
        assert found
        for each in found:
            Tree(t.words, t.tags, tuple(Phrase(*phrase) for phrase in each))
            assert own <= set(extents(each))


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
    def candidate_set(head, dependent):
        tags = study(tree(f"(X ({head} a) ({dependent} b))"))[1].tokens[:, moves.TAG].tolist()
        first, size = find_candidates(candidates, moves.LEFT, True, *tags)
        return [parser.grammar.chains[candidates.chains[first + n]][0] for n in range(size)]

    frequent = [tree("(NP (DT a) (NN b))"), tree("(NML (JJ a) (NN b))")] * 30
    parser = study(*frequent, tree("(ADJP (RB a) (JJ b))"))[0]
    candidates = parser.grammar.candidates
    assert candidate_set("NN", "DT") == ["NP"]
    assert candidate_set("NN", "RB") == ["NML", "NP"]
    assert candidate_set("JJ", "RB") == ["ADJP", "NML", "NP"]

    parser._study(*arrays(tree("(NX (DT a) (NN b))")))
    candidates = parser.grammar.candidates
    assert candidate_set("NN", "DT") == ["NP", "NX"]

    parser._study(*arrays(tree("(ADJP (DT a) (NN b))")))  # A known label, in a new place.
    candidates = parser.grammar.candidates
    assert (candidate_set("NN", "DT"), candidate_set("NN", "JJ")) == (["ADJP", "NP", "NX"], ["NML"])


def test_what_the_first_treebank_had_as_noise_stays_off_the_menus_in_later_epochs():
    batch = [tree("(NP (DT a) (NN b))")] * 600 + [tree("(ADJP (DT a) (NN b))")]
    parser, _, nodes = study(*batch)
    parser._study(*arrays(batch[-1]))
    context = nodes[-1, [derivations.HEAD_CATEGORY, derivations.DEPENDENT]].tolist()
    with np.errstate(over="ignore"):
        assert find_candidates(parser.grammar.candidates, moves.LEFT, True, *context)[1] == 1


@pytest.mark.parametrize(("templates", "rule"), [("default", "max_violation"), ("paper", "early")])
def test_it_learns_a_few_trees_by_heart(templates, rule):
    aside = "(S (NP (NN Ice)) (PRN (-LRB- -LRB-) (ADJP (JJ dry)) (-RRB- -RRB-)) (VP (VBZ melts)))"
    words, tags, phrases = arrays(tree(READS), tree(GO), tree(aside))
    parser = ConstituentParser.untrained(templates, Lookup.of(), words, tags, phrases)
    chosen, random = Settings(beam_width=4, update_rule=rule), np.random.default_rng(0)
    assert listed(parser.predict(words, tags, chosen).best()) != listed(phrases)
    for _ in range(40):
        parser.learn(words, tags, phrases, chosen, random)
    loaded = ConstituentParser.load(storage.StoredFields(parser.save(), "saved"))
    assert listed(loaded.predict(words, tags, chosen).best()) == listed(phrases)


def test_a_menu_with_an_unknown_label_is_refused():
    fields = study(tree(GO))[0].grammar.save()
    fields["menus"] = storage.pack_array(np.array([1 << 16 | 7]), np.int64)
    with pytest.raises(WeightsError, match="saved: .* a menu has an unknown label"):
        Grammar.load(storage.StoredFields(fields, "saved"))


def test_the_papers_templates_weigh_kinds_and_labels_in_their_own_parts():
    sizes = np.array([len(group.templates) for group in NOTATION.group(NOTATION.resolve("paper"))])
    groups = np.split(sizes, [-2 * shift_reduce.LABEL_GROUPS, -shift_reduce.LABEL_GROUPS])
    assert [group.sum() for group in groups] == [len(TABLE_20)] * 3
    with pytest.raises(SettingError, match="X or U, but not both"):
        NOTATION.resolve(["X U S0c"])

import pytest
from hypothesis import given, settings
from tree_samples import READS, ladder, tree, trees

from spacy_beam.corpus.brackets import from_string
from spacy_beam.errors import InputError, SettingError
from spacy_beam.trees import HeadRules, choose_rules, load_rules, to_dependencies

TO_GO = "(VP (TO to) (VP (VB go)))"
TEA = "(IP (NP (PN 我)) (VP (ADVP (AD 常)) (VP (VV 喝) (NP (NN 茶)))) (PU 。))"


def head_word(sample):
    return sample.words[sample.phrases[0].head]


@pytest.mark.parametrize(
    ("rules", "text", "head"),
    [
        ("collins", READS, "reads"),
        ("collins", TO_GO, "to"),
        ("yamada-matsumoto", TO_GO, "go"),
        ("collins", "(NP (NNS sales) (NN tax) (NNS rates))", "rates"),
        ("collins", "(NP (NP (NN tea)) (CC and) (NP (NN cake)))", "tea"),
        ("yamada-matsumoto", "(NP (NP (NN tea)) (CC and) (NP (NN cake)))", "cake"),
        ("collins", "(NP (DT the) (NML (NN stem) (NN cell)) (CD 2))", "cell"),
        ("collins", "(FRAG (NP (NN tea)) (. !))", "tea"),
        ("collins", "(PRN (-LRB- -LRB-) (NP (NN tea)) (-RRB- -RRB-))", "tea"),
        ("collins", "(FRAG (. ?) (. !))", "!"),
        ("zhang-clark", TEA, "喝"),
        ("zhang-clark", "(DP (DT 这) (M 个))", "个"),
        ("zhang-clark", "(VNV (VV 去) (AD 不) (VV 来))", "来"),
    ],
)
def test_built_in_rules_find_the_head(rules, text, head):
    assert head_word(tree(text, rules)) == head


@pytest.mark.parametrize(
    ("rule", "head"),
    [
        ("X left B A", "b1"),
        ("X left B|A", "a"),
        ("X right B", "b2"),
        ("X left Z; right", "c"),
        ("X\tr Z;l Y;l", "a"),
        ("Y left\n* left B", "b1"),
    ],
)
def test_a_users_file_ranks_labels_and_tries_searches_in_turn(tmp_path, rule, head):
    path = tmp_path / "mine.txt"
    path.write_text(f"# Mine.\n\n{rule}\n", encoding="utf-8-sig")
    assert head_word(tree("(X (A a) (B b1) (B b2) (C c))", path)) == head


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("NP right NN\nVP up VB", "mine:2: found 'up'"),
        ("NP", "mine:1: found ''"),
        ("NP left\nNX|NP right", "mine:2: a second rule for NP"),
        ("# Nothing.", "mine: no rules"),
    ],
)
def test_a_faulty_rule_is_named_by_its_line(text, complaint):
    with pytest.raises(InputError, match=complaint):
        HeadRules(text, "mine")


def test_a_misspelt_name_lists_the_built_in_rules():
    with pytest.raises(SettingError, match="colins.*collins, yamada-matsumoto, zhang-clark"):
        load_rules("colins")


def test_rules_are_chosen_by_the_labels():
    assert choose_rules([tree(READS)]).name == "collins"
    assert choose_rules([tree(TEA)]).name == "zhang-clark"


def test_rules_for_unknown_labels_are_guessed_and_can_be_saved():
    treebank = from_string(
        """(S (NP (Det la) (Nc pluie)) (Vfin tombe) (PP (Prep sur) (NP (Det le) (Nc toit))))
           (S (NP (Det le) (Nc chat) (Adj gris)) (Vfin dort) (Ponct .))"""
    )
    heads = [[sample.words[phrase.head] for phrase in sample.phrases] for sample in treebank]
    assert heads == [["tombe", "pluie", "sur", "toit"], ["dort", "chat"]]
    saved = HeadRules(choose_rules(treebank).text)
    assert [saved.apply(sample) for sample in treebank] == treebank


def test_dependencies_name_subjects_objects_and_modifiers():
    assert to_dependencies(tree(READS)) == (
        [1, 1, 3, 1, 1],
        ["sub", "ROOT", "nmod", "obj", "punct"],
    )
    assert to_dependencies(tree(TEA, "zhang-clark"))[1] == ["sub", "vmod", "ROOT", "obj", "punct"]


def test_the_subject_of_a_question_follows_the_verb():
    question = tree("(SQ (MD Can) (NP (PRP you)) (VP (VB swim)))")
    assert to_dependencies(question) == ([0, 0, 0], ["ROOT", "sub", "vmod"])


def test_rules_override_the_heads_that_a_tree_carries():
    assert to_dependencies(tree(TO_GO))[0] == [0, 0]
    assert to_dependencies(tree(TO_GO), load_rules("yamada-matsumoto"))[0] == [1, 1]


@settings(derandomize=True, deadline=None)
@given(trees())
def test_only_a_phrases_head_depends_on_a_word_outside_it(sample):
    heads, relations = to_dependencies(sample)
    assert relations.count("ROOT") == 1
    for _, start, end, head in sample.phrases:
        assert {i for i in range(start, end) if heads[i] not in range(start, end)} <= {head}


def test_a_tree_20000_deep_converts():
    heads, _ = to_dependencies(ladder(20_000), load_rules("collins"))
    assert heads == [0, *range(19_999)]

"""Tiny encoders, built from a config, learn a few sentences by heart."""

import json
import shutil
from pathlib import Path

import pytest
from treebank_samples import ENGLISH, FRENCH, TAGGED, read, table

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")

from tokenizers import Tokenizer, models, pre_tokenizers, processors, trainers  # noqa: E402

from spacy_beam.cli import main  # noqa: E402
from spacy_beam.corpus.treebank import Reader  # noqa: E402
from spacy_beam.distillation import cutter, network, training  # noqa: E402
from spacy_beam.distillation.encoder import Encoder  # noqa: E402

CROSSING = table("""
    1 Rain _ NOUN NN _ 2 nsubj
    2 fell _ VERB VBD _ 0 root
    3 cold _ ADJ JJ _ 1 amod
""")
TREES = """(S (NP (NNS Cats)) (VP (VBP chase) (NP (DT the) (NNS dogs))) (. .))
(S (VP (VB Swim)))
(TOP (INTJ (UH Oh)) (NP (-LRB- -LRB-) (NN rain) (-RRB- -RRB-)))
"""
TREEBANK = ENGLISH + FRENCH + CROSSING
SHAPE = {"hidden_size": 32, "num_hidden_layers": 2, "num_attention_heads": 2}
SHAPE |= {"intermediate_size": 32, "max_position_embeddings": 40, "pad_token_id": 0}


def save_encoder(folder, kind):
    """BERT with word pieces, or another kind with pieces of bytes."""
    specials = ["[PAD]", "[CLS]", "[SEP]", "[UNK]"]
    if kind != "bert":
        tokenizer = Tokenizer(models.BPE())
        tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
        alphabet = pre_tokenizers.ByteLevel.alphabet()
        trainer = trainers.BpeTrainer(
            special_tokens=specials, initial_alphabet=alphabet, show_progress=False
        )
        tokenizer.train_from_iterator([" " + each.text for each in read(TREEBANK)], trainer)
    else:
        pieces = [*specials, *sorted(set(TAGGED)), *(f"##{c}" for c in sorted(set(TAGGED)))]
        tokenizer = Tokenizer(models.WordPiece({piece: n for n, piece in enumerate(pieces)}))
        tokenizer.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
    tokenizer.post_processor = processors.BertProcessing(("[SEP]", 2), ("[CLS]", 1))
    transformers.PreTrainedTokenizerFast(tokenizer_object=tokenizer).save_pretrained(folder)
    config = transformers.AutoConfig.for_model(kind, vocab_size=tokenizer.get_vocab_size(), **SHAPE)
    torch.manual_seed(0)
    transformers.AutoModel.from_config(config).save_pretrained(folder)
    return folder


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return save_encoder(tmp_path_factory.mktemp("encoders") / "tiny", "roberta")


@pytest.fixture(scope="module", autouse=True)
def quick():
    """One thread, and epochs of several steps: most of a short epoch would go on its scores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(training, "_BATCH_PIECES", 40)
        patch.setattr(training, "_GLIMPSE", 1)
        yield
    torch.set_num_threads(threads)


def recipe(encoder, treebank, epochs=30):
    files = "--encoder", encoder, "--train", treebank, "--dev", treebank
    return *map(str, files), "--layers", "1", "--epochs", str(epochs), "--learning-rate", "3e-3"


@pytest.fixture(scope="module")
def kept(tiny, tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    (gold := folder / "gold.conllu").write_text(TREEBANK, encoding="utf-8")
    assert main(["teach", str(folder / "teacher"), *recipe(tiny, gold, 60)]) == 0
    return folder / "teacher"


def label(teach, teacher, text, *options):
    Path("text.txt").write_text(text, encoding="utf-8")
    status, output, messages = teach(teacher, "text.txt", "-o", "silver", *options)
    assert status == 0, messages
    return sum(Reader().sentences("silver"), []), output


def rows(sentences):
    return [
        [(w.form, w.upos, w.xpos, w.feats, w.head, w.deprel) for w in s.words] for s in sentences
    ]


def test_raw_text_comes_out_as_the_treebank_has_it(teach, kept):
    text = "Cats don't swim. Our dogs do Il parle du port. Rain fell cold"
    found, output = label(teach, kept, text)
    assert rows(found) == rows(read(TREEBANK))
    assert " ".join(each.text for each in found) == text
    assert "Dev, raw text: Sentences 100.00, Words 100.00, UPOS 100.00" in output
    mark = "model-labelled by tiny (1 layer), fine-tuned on gold.conllu"
    assert {each.comment("annotation") for each in found} == {mark}
    assert {file.suffix for file in kept.iterdir()} == {".json", ".safetensors"}


def test_eight_bits_give_the_same_labels_here_but_are_not_mixed_with_others(teach, kept):
    text = "Cats don't swim. Our dogs do Il parle du port. Rain fell cold"
    assert rows(label(teach, kept, text, "--int8")[0]) == rows(read(TREEBANK))
    assert teach(kept, "text.txt", "-o", "silver")[0] == 1


def test_eight_bits_keep_the_vectors_of_an_encoder_with_wide_layers(tmp_path, monkeypatch):
    monkeypatch.setitem(SHAPE, "intermediate_size", 128)
    encoder = Encoder.pretrained(str(save_encoder(tmp_path, "roberta")), None).eval()
    with torch.no_grad():
        exact = encoder.words([["Cats", "swim"]])
        encoder.quantise()
        assert 0 < (encoder.words([["Cats", "swim"]]) - exact).abs().max() < 0.02


def test_a_treebanks_constituency_comments_teach_brackets(teach, tiny):
    tree = "(S (NP (NN Rain)) (VP (VBD fell) (JJ cold)))"
    Path("gold.conllu").write_text(f"# constituency = {tree}\n{CROSSING}", encoding="utf-8")
    [found], _ = label(teach, "both", "Rain fell cold", *recipe(tiny, "gold.conllu"))
    assert (found.comment("constituency"), rows([found])) == (tree, rows(read(CROSSING)))


def test_a_line_stays_one_sentence(teach, kept):
    found, _ = label(teach, kept, "Cats don't swim. Our dogs do\n\u200b!\n", "-i", "lines")
    assert len(found) == 2 and len(found[0].words) == 8


def test_given_words_stay_as_they_are(teach, kept):
    words = ["don't", "[SEP]", "swim.", "\u200b", "x" * 900]
    (found,), _ = label(teach, kept, " ".join(words), "-i", "words")
    assert [word.form for word in found.words] == words


def test_no_text_is_too_long(teach, kept, monkeypatch):
    monkeypatch.setattr(network, "LONGEST_SENTENCE", 50)
    monkeypatch.setattr(cutter, "_AT_ONCE", 200)
    found, _ = label(teach, kept, "Our dogs do " * 60, "-i", "lines")
    assert " ".join(each.text for each in found).split() == ["Our", "dogs", "do"] * 60
    assert len(found) > 3 and all(len(each.words) <= 50 for each in found)


def test_a_word_is_read_alike_in_any_batch(tiny):
    encoder = Encoder.pretrained(str(tiny), None).eval()
    short, long = ["Cats", "swim"], ["dogs", "paddle"] * 30
    together = encoder.words([long, short, short[:1]])
    alone = torch.cat([encoder.words([each]) for each in (long, short, short[:1])])
    assert together.shape == (63, 32) and torch.allclose(together, alone, atol=1e-5)


def test_brackets_with_unary_chains_and_no_root(teach, tiny):
    Path("gold.ptb").write_text(TREES)
    words = "Cats chase the dogs .\nSwim\nOh ( rain )\n"
    found, output = label(teach, "teacher", words, "-i", "words", *recipe(tiny, "gold.ptb"))
    assert [str(each.tree) for each in found] == TREES.splitlines()
    assert "Brackets 100.00" in output and "LAS" not in output
    assert Path("silver/part-000000.brackets").read_text().startswith("# annotation = model-lab")


def test_one_teacher_of_two_treebanks_gives_each_sentence_both_kinds_of_tree(teach, tiny):
    Path("gold.conllu").write_text(ENGLISH)
    Path("gold.ptb").write_text(tree := "(S (NP (NNS dogs)) (VP (VB swim)))")
    options = *recipe(tiny, "gold.conllu", 80), "--train", "gold.ptb"
    (found,), _ = label(teach, "teacher", "dogs swim", "-i", "words", *options)
    assert found.comment("constituency") == tree
    assert all(word.upos != "_" and word.head is not None for word in found.words)


@pytest.fixture(scope="module")
def chinese(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chinese")
    (gold := folder / "gold.pos").write_text(TAGGED, encoding="utf-8")
    options = recipe(save_encoder(folder / "bert", "bert"), gold, 60)
    assert main(["teach", str(folder / "teacher"), *options]) == 0
    return folder / "teacher"


def tagged(sentences):
    return [" ".join(f"{word.form}/{word.xpos}" for word in each.words) for each in sentences]


def test_chinese_gets_words_sentences_and_tags(teach, chinese):
    found, _ = label(teach, chinese, "我们看书。朋友在北京工作。")
    assert tagged(found) == TAGGED.splitlines() and found[0].text == "我们看书。"


def test_chinese_lines_go_through_the_encoder_once(teach, chinese, monkeypatch):
    texts, characters = [], Encoder.characters
    monkeypatch.setattr(Encoder, "characters", lambda e, t: texts.extend(t) or characters(e, t))
    lines = ["朋友在北京工作。", "我们看书。", "看 \u3000a b\u200b"]
    found, _ = label(teach, chinese, "\n".join(lines), "-i", "lines")
    assert tagged(found[:2]) == TAGGED.splitlines()[::-1] and sorted(texts) == sorted(lines)
    assert "".join(word.form for word in found[2].words) == "看ab\u200b"


def test_a_run_that_was_stopped_ends_with_the_same_weights(teach, tiny, monkeypatch):
    Path("gold.conllu").write_text(TREEBANK, encoding="utf-8")
    options = recipe(tiny, "gold.conllu", 3)
    teach("unbroken", *options)
    learn = training._Learner.learn

    def stop(learner, loss):
        if learner.done == 4:
            raise KeyboardInterrupt
        return learn(learner, loss)

    with monkeypatch.context() as patch:
        patch.setattr(training, "_SECONDS_BETWEEN_CHECKPOINTS", 0)
        patch.setattr(training._Learner, "learn", stop)
        assert teach("broken", *options)[0] == 130
    Path("broken/.checkpoint.safetensors.0.part").touch()
    assert "not finished" in teach("broken", "--dev", "gold.conllu")[2]
    assert "begun with --epochs 3" in teach("broken", *recipe(tiny, "gold.conllu", 4))[2]
    assert "step 4 of" in teach("broken", *options)[2]
    broken, unbroken = (
        {f.name: f.read_bytes() for f in Path(n).iterdir()} for n in ("broken", "unbroken")
    )
    assert broken == unbroken
    assert "Training" not in teach("broken", *options)[2]


def test_a_revision_is_asked_for_but_a_folder_may_have_an_at_sign(tiny, tmp_path, monkeypatch):
    assert Encoder.pretrained(str(shutil.copytree(tiny, tmp_path / "a@b")), None).layers == 2
    asked = []
    for kind in transformers.AutoConfig, transformers.AutoTokenizer, transformers.AutoModel:

        def load(name, *, revision=None, own=kind.from_pretrained, **settings):
            asked.append((name, revision))
            return own(tiny, **settings)

        monkeypatch.setattr(kind, "from_pretrained", load)
    Encoder.pretrained("lab/tiny@1a2b", None)
    assert asked.count(("lab/tiny", "1a2b")) == 3


def test_a_teacher_with_fewer_layers_than_its_config_lists_can_be_loaded(teach, tmp_path):
    encoder = save_encoder(tmp_path / "modern", "modernbert")
    assert len(json.loads((encoder / "config.json").read_bytes())["layer_types"]) == 2
    Path("gold.conllu").write_text(ENGLISH)
    assert teach("teacher", *recipe(encoder, "gold.conllu", 1))[0] == 0
    assert label(teach, "teacher", "Cats\nswim.")[0]


def test_unknown_heads_and_tags_are_not_learned(tiny):
    sentences = read(table("1 Cats _ _ _ _ _ _\n2 swim _ _ _ _ _ _") + ENGLISH)
    encoder = Encoder.pretrained(str(tiny), 1)
    teacher = network.Network(encoder, network.Network.survey(encoder, sentences))
    assert teacher.loss(sentences[:1]) == 0 < teacher.loss(sentences[1:])


@pytest.mark.parametrize("name", ["weights.safetensors", "teacher.json", "tokenizer.json"])
def test_a_damaged_teacher_is_refused(teach, kept, name):
    shutil.copytree(kept, "teacher")
    Path("teacher", name).write_bytes((kept / name).read_bytes()[:-99])
    status, _, error = teach("teacher", "--dev", kept.parent / "gold.conllu")
    assert status == 1 and "teacher: this teacher is damaged" in error


def test_labels_that_do_not_fit_the_weights_are_refused(teach, kept):
    card = json.loads((shutil.copytree(kept, Path("teacher")) / "teacher.json").read_bytes())
    card["heads"]["arcs"]["relations"].pop()
    Path("teacher/teacher.json").write_text(json.dumps(card))
    assert "damaged" in teach("teacher", "--dev", kept.parent / "gold.conllu")[2]


def test_mistakes_are_named_before_any_training(teach, tiny, kept):
    options = recipe(tiny, kept.parent / "gold.conllu")
    Path("empty").mkdir()
    assert "has only 2" in teach("new", *options, "--layers", "3")[2]
    assert "cannot be loaded" in teach("new", *options, "--encoder", "./empty")[2]
    assert "has no brackets" in teach("new", *options, "-f", "brackets")[2]
    assert "no such file" in teach("new", "lost.txt", "-o", "silver", *options)[2]
    assert "other than a teacher" in teach(tiny, *options)[2]
    assert not Path("new").exists()

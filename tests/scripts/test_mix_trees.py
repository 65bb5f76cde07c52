from pathlib import Path

from mix_trees import main
from tree_samples import GO, READS

from spacy_beam.corpus.brackets import read_trees

EVERYDAY = Path(__file__).parents[2] / "assets" / "everyday.ptb"
RELATIVE = "(NP (NP ({} (NNS dogs))) (SBAR ({} (WDT that)) (S (VP (VBP bark)))))"
HYPHENATED = "(NP (NN eye) (FRAG (HYPH -) (NN tracking)))"


def test_gum_is_mended_doubled_and_spread_through_craft(tmp_path):
    faulty, mended = RELATIVE.format("NX", "NP-SBJ"), RELATIVE.format("NML", "WHNP")
    files = {"craft/train/a": READS, "craft/train/b": GO, "craft/test/c": GO}
    files |= {"gum/train/d": faulty + HYPHENATED, "gum/dev/e": faulty}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.ptb").write_text(text)
    assert main(list(map(str, [tmp_path / "craft", tmp_path / "gum", EVERYDAY, tmp_path]))) == 0
    own = set(map(str, read_trees(EVERYDAY)))
    train, dev, test = (list(map(str, read_trees(tmp_path / p))) for p in ("train", "dev", "test"))
    assert [tree for tree in train if tree not in own] == [READS, mended, mended, GO]
    assert len(train) == 4 + 5 * len(own)
    assert (dev, test) == ([mended], [GO])

"""The garbage collector is left as it was found."""

import gc

import pytest
import spacy

pytestmark = pytest.mark.usefixtures("small_bundles")


@pytest.mark.parametrize("threads", [1, 2])
def test_the_users_code_between_docs_and_after_an_error_has_its_own_limits(threads):
    def texts():
        yield from ["The tide rose.", "It fell.", "We left."]
        raise OSError

    nlp, usual, seen = spacy.blank("en"), gc.get_threshold(), []
    nlp.add_pipe("beam_dep", config={"threads": threads})
    with pytest.raises(OSError):
        seen.extend(gc.get_threshold() for _ in nlp.pipe(texts(), batch_size=1))
    assert [*seen, gc.get_threshold()] == [usual] * 4

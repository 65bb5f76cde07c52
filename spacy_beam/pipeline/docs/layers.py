"""The layers of annotation that components need and give, and the token attributes of each."""

from typing import Any, NamedTuple

from spacy import attrs

# The columns of a batch, and spaCy's attribute for each.
ORTH, SPACY, SENT_START, TAG, POS, MORPH, HEAD, DEP, LEMMA = range(9)
ATTRIBUTES: list[Any] = [attrs.ORTH, attrs.SPACY, attrs.SENT_START, attrs.TAG, attrs.POS]
ATTRIBUTES += [attrs.MORPH, attrs.HEAD, attrs.DEP, attrs.LEMMA]


class Layer(NamedTuple):
    """One kind of annotation."""

    name: str
    columns: tuple[int, ...] = ()
    providers: tuple[str, ...] = ()  # The factories that supply it to a component that needs it.


WORDS = Layer("words", providers=("beam_joint", "beam_seg"))  # Needed only in unspaced text.
SENTENCES = Layer("sentences", (SENT_START,), ("beam_sent",))
TAGS = Layer("tags", (TAG, POS, MORPH), ("beam_tag",))
FINE_TAGS = Layer("fine tags", (TAG,))
LEMMAS = Layer("lemmas", (LEMMA,))
ARCS = Layer("arcs", (HEAD, DEP))
PHRASES = Layer("phrases")

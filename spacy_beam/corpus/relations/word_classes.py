"""The English words that spaCy's scheme treats apart, in lower case and in all their forms."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _verbs(text: str) -> frozenset[str]:
    """With whatever the regular endings might make of each."""
    endings = "", "s", "es", "d", "ed", "ing"
    stems = (stem for verb in text.split() for stem in (verb, verb.rstrip("e"), verb + verb[-1]))
    return frozenset(stem + ending for stem in stems for ending in endings)


NEGATIONS = _words("not n't n’t nt never")
# They modify a copula's clause, and not the adjective after them.
CLAUSE_ADVERBS = NEGATIONS | _words(
    "actually already also always apparently basically certainly clearly currently definitely "
    "ever generally however indeed maybe now obviously often perhaps probably sometimes still then "
    "therefore thus typically usually"
)
# Their phrases complete an adjective, where others modify its clause.
OF_ADJECTIVES = _words("about as at for from of than to with")
# Before an -ing form, these are still conjunctions.
CONJUNCTIONS = _words("although because if once that though unless until when whether while whilst")
# spaCy calls these conjunctions, even before a noun.
SUBORDINATING = _words("because besides despite except since upon")
HOURS = _words("am a.m. pm p.m.")
# The object of these is the subject of the clause that follows: "want her to go".
RAISING = _verbs(
    "allow believe cause consider enable expect feel find found get got had has have hear heard "
    "help let like made make need prove saw see seen want watch wish would"
)
# Their adjective or noun is an `oprd` even without an object.
SEEMING = _verbs("appear seem")
GIVING = _verbs("gave give given")
# An infinitive after these nouns is their complement, and not a relative clause.
ABSTRACT = _verbs(
    "ability abilities agreement attempt authority capacity chance commitment decision desire "
    "effort failure freedom inability intention need obligation offer opportunity opportunities "
    "option order permission plan power proposal refusal request responsibility right tendency "
    "urge willingness"
)

# For a fixed expression: which word heads it, and the relation of each other word to that.
FIXED: dict[str, tuple[int, tuple[str, ...]]] = {
    "as well": (1, ("advmod",)),
    "as well as": (2, ("advmod", "advmod")),
    "instead of": (1, ("advmod",)),
    "kind of": (1, ("advmod",)),
    "rather than": (1, ("advmod",)),
    "sort of": (1, ("advmod",)),
    "such as": (1, ("amod",)),
    "each other": (1, ("det",)),
    "one another": (0, ("det",)),
    "because of": (0, ("pcomp",)),
    "due to": (0, ("pcomp",)),
    "of course": (0, ("pobj",)),
    "in case": (0, ("pobj",)),
    "in order": (0, ("pobj",)),
}

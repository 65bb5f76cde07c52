import signal

import pytest

from spacy_beam import bundled


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell's background job starts with Ctrl-C ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def small_models(tmp_path_factory):
    """A folder with the small pipelines `en` and `zh`."""
    from small_models import save

    save(folder := tmp_path_factory.mktemp("small"))
    return folder


@pytest.fixture(scope="module")
def small_bundles(small_models):
    """For the rest of this file, the small pipelines stand in the bundled ones' place."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bundled, "PIPELINES", small_models)
        yield

from importlib.util import find_spec

import pytest


@pytest.fixture
def works(request, tmp_path_factory):
    """Returns a furniture works in a Tryton of its own, with no stock or orders, on Monday 2027-03-08."""
    # Importing trytond to see whether it is there would set the time zone of every later test.
    if not (find_spec("trytond") and find_spec("proteus")):
        pytest.skip("Tryton is not installed; it comes with the dev extra")
    from tests.erp.tryton_works import open_works

    cache = getattr(request.config, "cache", None)
    kept = cache.mkdir("tryton") if cache else tmp_path_factory.getbasetemp()
    with open_works(tmp_path_factory.mktemp("tryton"), kept) as works:
        yield works

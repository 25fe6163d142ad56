import pytest

from tests.browser.driver import Visitor, chromium, chromium_path, served
from tests.conftest import unavailable


@pytest.fixture(scope="package")
def browser():
    if not chromium_path():
        unavailable("Chromium is not on the PATH, and FIBERLD_CHROMIUM is not set")
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def address(browser):
    with served() as (serving_at, _):
        yield serving_at


@pytest.fixture
def visit(browser, address):
    """Each call is a new visitor. None of them may load anything from elsewhere."""
    visitors = []

    def arrive(path="", at=address, **options):
        visitors.append(Visitor(browser, at, path, **options))
        return visitors[-1]

    yield arrive
    for visitor in visitors:
        local = (visitor.address, "data:", "blob:", "file:")
        assert [url for url in visitor.requests if not url.startswith(local)] == []
        visitor.context.close()

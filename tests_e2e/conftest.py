"""Each test gets a Home Assistant of its own.

A test module chooses what is in it by overriding `integration` or `hass_yaml`.
"""

from collections.abc import AsyncIterator
from pathlib import Path

from playwright.async_api import Page
import pytest

from demo.site import description, install
from harness import INTEGRATION, Client, Instance, running_hass
from simulator.remote import RemoteSimulator
from tests_e2e.browser import logged_in_page
from tests_e2e.site import Site


@pytest.fixture
def integration() -> Path | None:
    return INTEGRATION


@pytest.fixture
def hass_yaml() -> str:
    return ""


@pytest.fixture
async def hass(
    integration: Path | None, hass_yaml: str, tmp_path: Path
) -> AsyncIterator[Instance]:
    async with running_hass(
        integration=integration, yaml=hass_yaml, config_folder=tmp_path / "config"
    ) as instance:
        yield instance
    # pytest shows this only if the test failed.
    print(instance.log())


@pytest.fixture
def client(hass: Instance) -> Client:
    return hass.client


@pytest.fixture
async def page(hass: Instance) -> AsyncIterator[Page]:
    async with logged_in_page(hass) as page:
        yield page


@pytest.fixture
async def simulator(tmp_path: Path) -> AsyncIterator[RemoteSimulator]:
    """Serves the demo's site. Ask for it before `hass`, so that it ends last."""
    async with RemoteSimulator(description(tmp_path)) as simulator:
        yield simulator


@pytest.fixture
async def site(simulator: RemoteSimulator, client: Client) -> Site:
    return Site(client, simulator, await install(client, simulator))

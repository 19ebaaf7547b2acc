"""The real frontend in the system's Chromium."""

from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
import os
from pathlib import Path
import re
import shutil

from playwright.async_api import Locator, Page, async_playwright, expect

from harness import Instance

# The rule applies to literal addresses too, and to service workers.
LOOPBACK_ONLY = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-quic",
]
# A translation key, an unfilled placeholder, or Markdown's escape in plain text.
UNTRANSLATED = re.compile(
    r"\w+_\w+|\b(?:component|ui)\.\w+|\{\w+\}|Translation error|\\[#*_\[]"
)

expect.set_options(timeout=40_000)


async def untranslated(part: Locator) -> list[str]:
    """What a part of the page shows that was not meant for people."""
    lines = (await part.aria_snapshot()).splitlines()
    return [line for line in lines if "/url:" not in line and UNTRANSLATED.search(line)]


async def screenshot(part: Page | Locator, name: str, fallback: Path) -> None:
    """Saves into the folder that SCREENSHOTS names, if it is set."""
    folder = Path(os.environ.get("SCREENSHOTS", fallback))
    await part.screenshot(path=folder / f"{name}.png", animations="disabled")


def logged_in_page(
    hass: Instance, locale: str = "en-US"
) -> AbstractAsyncContextManager[Page]:
    return logged_in_at(hass.url, hass.login.username, hass.login.password, locale)


@asynccontextmanager
async def logged_in_at(
    url: str, username: str, password: str, locale: str = "en-US"
) -> AsyncIterator[Page]:
    chromium = shutil.which("chromium")
    if chromium is None:
        raise FileNotFoundError("No chromium on PATH: run scripts/setup chromium")
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(
            executable_path=chromium, args=LOOPBACK_ONLY
        ) as browser,
    ):
        page = await browser.new_page(
            base_url=url,
            locale=locale,
            viewport={"width": 1280, "height": 900},
            # The frontend reloads itself when its service worker takes over.
            service_workers="block",
        )
        page.set_default_timeout(60_000)
        await page.goto("/")
        await page.locator("input[name=username]").fill(username)
        await page.locator("input[name=password]").fill(password)
        await page.keyboard.press("Enter")
        await page.locator("ha-sidebar").wait_for()
        yield page

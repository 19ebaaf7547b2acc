"""The real frontend in the system's Chromium."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
import shutil

from playwright.async_api import Page, async_playwright

from harness import Instance

# The rule applies to literal addresses too, and to service workers.
LOOPBACK_ONLY = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-quic",
]


@asynccontextmanager
async def logged_in_page(hass: Instance, locale: str = "en-US") -> AsyncIterator[Page]:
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
            base_url=hass.url,
            locale=locale,
            viewport={"width": 1280, "height": 900},
            # The frontend reloads itself when its service worker takes over.
            service_workers="block",
        )
        await page.goto("/")
        await page.locator("input[name=username]").fill(hass.login.username)
        await page.locator("input[name=password]").fill(hass.login.password)
        await page.keyboard.press("Enter")
        await page.locator("ha-sidebar").wait_for()
        yield page

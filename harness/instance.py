"""A real, onboarded Home Assistant on loopback."""

import asyncio
from asyncio.subprocess import Process
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
import re
import socket
from tempfile import TemporaryDirectory

from aiohttp import ClientError, ClientSession

from .client import Client
from .config_folder import HOST, write_config_folder
from .onboarding import Login, onboard
from .process import spawn_hass, stop_hass

INTEGRATION = Path(__file__).parent.parent / "custom_components" / "modbus_io"
START_TIMEOUT = 90
POLL_INTERVAL = 0.1

RECORD_START = re.compile(r"^(?=\d{4}-\d\d-\d\d \S+ [A-Z]+ \()", re.MULTILINE)
PROBLEM = re.compile(r"\S+ \S+ (WARNING|ERROR|CRITICAL) ")
# Logged at every start, whatever the integration does.
HARMLESS = re.compile(
    r"Skipping pip installation|We found a custom integration"
    r"|\[haffmpeg\.|Error loading libturbojpeg"
)


class Instance:
    """Its address, login and client stay valid over a restart."""

    login: Login
    client: Client

    def __init__(self, config_folder: Path, port: int) -> None:
        self.config_folder = config_folder
        self.port = port
        self.url = f"http://{HOST}:{port}"
        self.log_path = config_folder / "console.log"
        self._process: Process | None = None
        self._onboarded = False

    @property
    def pid(self) -> int:
        return self._started_process().pid

    def log(self) -> str:
        """Everything that hass printed, over all restarts."""
        return self.log_path.read_text(encoding="utf-8", errors="replace")

    def problems(self, mentioning: str = "") -> list[str]:
        """The log's warnings and errors, each with its traceback."""
        return [
            record
            for record in RECORD_START.split(self.log())
            if PROBLEM.match(record)
            and mentioning in record
            and not HARMLESS.search(record)
        ]

    async def start(self) -> None:
        """Return once every integration is set up and automations are running."""
        if self._process is not None:
            raise RuntimeError("Home Assistant was started already")
        self._process = await spawn_hass(self.config_folder, self.log_path)
        try:
            async with asyncio.timeout(START_TIMEOUT):
                await self._wait_until_serving()
                if not self._onboarded:
                    self.login = await onboard(self.url)
                    self.client = Client(self.url, self.login.token)
                    self._onboarded = True
                await self.client.open()
                await self._wait_until_running()
        except Exception as error:
            error.add_note(f"Home Assistant did not start. Its log:\n{self.log()}")
            raise

    async def stop(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        try:
            if self._onboarded:
                await self.client.close()
        finally:
            await stop_hass(process)

    async def restart(self) -> None:
        await self.stop()
        await self.start()

    async def wait_for_exit(self) -> int:
        """The exit code is 100 if a user asked for a restart in the frontend."""
        return await self._started_process().wait()

    def _started_process(self) -> Process:
        if self._process is None:
            raise RuntimeError("Home Assistant is stopped")
        return self._process

    async def _wait_until_serving(self) -> None:
        process = self._started_process()
        async with ClientSession(self.url, raise_for_status=True) as session:
            while process.returncode is None:
                try:
                    async with session.get("/manifest.json"):
                        return
                except ClientError:
                    await asyncio.sleep(POLL_INTERVAL)
        raise RuntimeError(f"hass exited with {process.returncode}")

    async def _wait_until_running(self) -> None:
        while True:
            config = await self.client.command("get_config")
            if config["recovery_mode"]:
                raise RuntimeError("hass fell back to recovery mode")
            if config["state"] == "RUNNING":
                return
            await asyncio.sleep(POLL_INTERVAL)


@asynccontextmanager
async def running_hass(
    *,
    integration: Path | None = INTEGRATION,
    yaml: str = "",
    config_folder: Path | None = None,
    port: int | None = None,
) -> AsyncIterator[Instance]:
    """Run the newest release for the length of the block.

    `integration` is copied in, and `yaml` is merged into the configuration as a
    package. A `config_folder` may hold files of the caller's, and is kept.
    """
    async with AsyncExitStack() as cleanup:
        if config_folder is None:
            temporary = TemporaryDirectory(prefix="modbus_io-")
            config_folder = Path(cleanup.enter_context(temporary))
        instance = Instance(config_folder.absolute(), _free_port(port))
        write_config_folder(
            config_folder, port=instance.port, integration=integration, yaml=yaml
        )
        cleanup.push_async_callback(instance.stop)
        await instance.start()
        yield instance


def _free_port(wanted: int | None) -> int:
    # Raises if it is taken, where hass would keep running without a server.
    with socket.create_server((HOST, wanted or 0)) as probe:
        return int(probe.getsockname()[1])

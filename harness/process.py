"""Starts and stops the `hass` process."""

import asyncio
from asyncio.subprocess import PIPE, STDOUT, Process
from contextlib import suppress
import os
from pathlib import Path

LAUNCHER = Path(__file__).with_name("launcher.py")
SETUP_SCRIPT = Path(__file__).parent.parent / "scripts" / "setup"
STOP_TIMEOUT = 30


async def spawn_hass(config_folder: Path, log_path: Path) -> Process:
    python = await _newest_environment() / "bin" / "python"
    # With the repository on its path, hass would find the integration uninstalled.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    with log_path.open("ab") as log:
        return await asyncio.create_subprocess_exec(
            *(python, "-P", "-u", LAUNCHER),
            *("--config", config_folder, "--skip-pip", "--log-no-color"),
            cwd=config_folder,
            env=environment,
            stdin=PIPE,
            stdout=log,
            stderr=STDOUT,
            # Ctrl-C then reaches only the caller, which stops things in its own order.
            start_new_session=True,
        )


async def stop_hass(process: Process) -> None:
    """Ask for a clean shutdown, and raise if it had to be forced."""
    try:
        with suppress(ProcessLookupError):
            process.terminate()
        await asyncio.wait_for(process.wait(), STOP_TIMEOUT)
    except TimeoutError:
        raise TimeoutError(f"hass did not stop within {STOP_TIMEOUT} s") from None
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()


async def _newest_environment() -> Path:
    setup = await asyncio.create_subprocess_exec(SETUP_SCRIPT, "hass", stdout=PIPE)
    output, _ = await setup.communicate()
    if setup.returncode:
        raise RuntimeError(f"{SETUP_SCRIPT} hass failed with {setup.returncode}")
    return Path(os.fsdecode(output.strip()))

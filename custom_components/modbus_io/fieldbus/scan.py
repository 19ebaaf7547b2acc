"""Finding and naming the modules on a line. Nothing here writes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from .cells import Cell
from .client import Client
from .errors import BadAnswerError, FieldbusError, NoAnswerError, RefusedError
from .jobs import BACKGROUND, INQUIRY, KNOCK, Policy
from .model import Check, Model
from .module import new_station
from .requests import KNOCKS
from .scheduler import Scheduler
from .station import Station

_ONE_TRY = Policy(BACKGROUND.priority, tries=1)


@dataclass(frozen=True)
class Finding:
    """A unit that answers, and the models that it may be."""

    unit: int
    candidates: tuple[Model, ...]
    certain: bool


async def _knock(client: Client) -> bool:
    try:
        await client.send(KNOCKS[0])
    except NoAnswerError as error:
        if error.garbled and client.policy is KNOCK:
            return await _knock(client.under(_ONE_TRY))
        return False
    except RefusedError, BadAnswerError:
        pass
    return True


async def is_present(scheduler: Scheduler, unit: int, policy: Policy = KNOCK) -> bool:
    """Whether anything answers at an address."""
    # No fence: any answer is a sign of life, and its content is not used.
    return await _knock(Client(scheduler, Station(unit, KNOCKS[:1]), policy))


async def verify(scheduler: Scheduler, model: Model, unit: int) -> Client:
    """Check that a unit answers as the model does, and return a client for it."""
    client = Client(scheduler, new_station(model, unit), INQUIRY, model)
    checks = [check for check in model.fingerprint if not check.absent]
    heard = False
    for check in checks or [Check(model.harmless_cells[0])]:
        try:
            raw = await client.read(check.cell)
        except NoAnswerError:
            if not heard and not await is_present(scheduler, unit):
                raise
        except RefusedError as error:
            if not error.final:
                raise
        except BadAnswerError:
            pass
        else:
            heard = True
            if not check.accepts or check.accepts(raw):
                continue
        raise FieldbusError("wrong_model")
    return client


class _Examination:
    """Holds one unit against many fingerprints, and reads each cell only once."""

    def __init__(self, scheduler: Scheduler, unit: int) -> None:
        self._clients = {
            swaps: Client(
                scheduler, Station(unit, KNOCKS, may_swap_reads=swaps), _ONE_TRY
            )
            for swaps in (False, True)
        }
        self._results: dict[tuple[Cell, bool], int | None] = {}
        self._refuses_silently = False

    async def passes(self, model: Model, check: Check) -> bool:
        key = check.cell, model.may_swap_reads
        if key not in self._results:
            client = self._clients[model.may_swap_reads]
            # Silence is a lost frame, until it has proved to be this unit's "no".
            if not self._refuses_silently:
                client = client.under(BACKGROUND)
            try:
                self._results[key] = await client.read(check.cell)
            except (RefusedError, NoAnswerError, BadAnswerError) as error:
                self._refuses_silently |= isinstance(error, NoAnswerError)
                self._results[key] = None
        if (raw := self._results[key]) is None:
            return check.absent
        return not check.absent and (not check.accepts or check.accepts(raw))

    async def passes_all(self, model: Model, *, absent: bool) -> bool:
        for check in model.fingerprint:
            if check.absent is absent and not await self.passes(model, check):
                return False
        return True


async def identify(scheduler: Scheduler, unit: int, models: Iterable[Model]) -> Finding:
    """Name the model of a unit that is known to answer."""
    examination = _Examination(scheduler, unit)
    close: list[Model] = []
    loose: list[Model] = []
    for model in sorted(models, key=lambda model: not model.distinctive):
        if not model.fingerprint or unit not in model.units:
            continue
        if not await examination.passes_all(model, absent=False):
            continue
        if not await examination.passes_all(model, absent=True):
            loose.append(model)
        elif model.distinctive:
            return Finding(unit, (model,), certain=True)
        else:
            close.append(model)
    close.sort(key=lambda model: -len(model.fingerprint))
    return Finding(unit, tuple(close or loose), certain=False)


async def scan(
    scheduler: Scheduler,
    units: Sequence[int],
    models: Sequence[Model],
    on_progress: Callable[[float], None],
) -> list[Finding]:
    """Look at each address in turn."""
    findings: list[Finding] = []
    late = scheduler.link.late_units
    late.clear()

    async def look_at(unit: int, policy: Policy) -> None:
        if await is_present(scheduler, unit, policy):
            findings.append(await identify(scheduler, unit, models))

    for done, unit in enumerate(units, start=1):
        await look_at(unit, KNOCK)
        on_progress(done / len(units))
    # Slow modules, and those that were queued in a gateway, get a second chance.
    for unit in sorted(late.intersection(units) - {f.unit for f in findings}):
        await look_at(unit, INQUIRY)
    return sorted(findings, key=lambda finding: finding.unit)

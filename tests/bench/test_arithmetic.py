"""The sums behind the benchmark's figures."""

from pytest import approx

from bench.inputs import match
from bench.lines import FULL_LINE, REFERENCE
from bench.rig import Change
from bench.samples import Duration, Samples


def test_limits() -> None:
    assert REFERENCE.poll_time == approx(0.01403, abs=1e-5)
    assert REFERENCE.input_limit(50, 8 * REFERENCE.poll_time) == approx(
        0.0616, abs=1e-4
    )
    # Above 19200 baud the silence no longer shrinks.
    assert FULL_LINE.poll_time == approx(14 * 11 / 115200 + 2 * 0.00175 + 0.002)


def test_percentiles_go_by_nearest_rank() -> None:
    samples = Samples(Duration(seconds) for seconds in range(20, 0, -1))
    assert samples.median == Duration(10)
    assert samples.p95 == Duration(19)
    assert samples.longest == Duration(20)


def test_a_sample_cut_short_makes_higher_percentiles_lower_bounds() -> None:
    samples = Samples([Duration(1), Duration(2), Duration(3, True), Duration(4)])
    assert samples.median.within(2)
    assert samples.longest == Duration(4, cut_short=True)
    assert not samples.longest.within(100)


def test_a_missed_edge_is_not_credited_with_a_later_change() -> None:
    edges = [Change(1, "a", "on"), Change(3, "a", "off"), Change(6, "a", "on")]
    changes = [Change(2, "b", "on"), Change(6.5, "a", "on")]
    assert sorted(match(edges, changes, end=10)) == [
        Duration(0.5),
        Duration(2, cut_short=True),
        Duration(3, cut_short=True),
    ]

# Written by scripts/stubs.py, for type checkers. Do not edit it.
# ruff: noqa
# fmt: off
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypedDict

class update_evidence(TypedDict, total=False):
    date: str | float | Iterable[str] | None
    add: Path | Iterable[Any] | None
    exclude: Path | Iterable[Any] | None
    detections: str | Path | None
    skip_bad_rows: bool | None
    skip_census_check: bool | None
    frame: str | None
    plane: str | None
    epoch: str | float | None
    unit: Path | Iterable[Any] | None
    column: Path | Iterable[Any] | None
    ignore_column: Path | Iterable[Any] | None
    date_order: str | None
    day_count: str | None
    encoding: str | Path | None

class analyze(TypedDict, total=False):
    date: str | float | Iterable[str] | None
    seed: int | None
    flips: int | None
    prior_scale: float | None
    reference_plane: str | Path | None
    since: str | Path | None
    a_min: float | None
    a_max: float | None
    q_min: float | None
    max_condition_code: int | None
    only: Path | Iterable[Any] | None
    exclude: Path | Iterable[Any] | None
    add: Path | Iterable[Any] | None
    pick: Path | Iterable[Any] | None
    from_census: bool | None
    stability: Path | Iterable[Any] | None
    detections: str | Path | None
    skip_bad_rows: bool | None
    skip_census_check: bool | None
    frame: str | None
    plane: str | None
    epoch: str | float | None
    unit: Path | Iterable[Any] | None
    column: Path | Iterable[Any] | None
    ignore_column: Path | Iterable[Any] | None
    date_order: str | None
    day_count: str | None
    encoding: str | Path | None

class load_sample(TypedDict, total=False):
    a_min: float | None
    a_max: float | None
    q_min: float | None
    max_condition_code: int | None
    only: Path | Iterable[Any] | None
    exclude: Path | Iterable[Any] | None
    add: Path | Iterable[Any] | None
    pick: Path | Iterable[Any] | None
    from_census: bool | None
    stability: Path | Iterable[Any] | None
    detections: str | Path | None
    skip_bad_rows: bool | None
    skip_census_check: bool | None
    frame: str | None
    plane: str | None
    epoch: str | float | None
    unit: Path | Iterable[Any] | None
    column: Path | Iterable[Any] | None
    ignore_column: Path | Iterable[Any] | None
    date_order: str | None
    day_count: str | None
    encoding: str | Path | None

class simulate_planet(TypedDict, total=False):
    mass: float | None
    semimajor: float | None
    eccentricity: float | None
    inclination: float | None
    disc: str | None
    particles: int | None
    years: float | None
    tide: float | None
    step: float | None
    seed: int | None

class weigh_planets(TypedDict, total=False):
    date: str | float | Iterable[str] | None
    planet: Path | Iterable[Any] | None
    varpi: float | None
    node: float | None
    unshaped: float | None
    a_min: float | None
    a_max: float | None
    q_min: float | None
    max_condition_code: int | None
    only: Path | Iterable[Any] | None
    exclude: Path | Iterable[Any] | None
    add: Path | Iterable[Any] | None
    pick: Path | Iterable[Any] | None
    from_census: bool | None
    stability: Path | Iterable[Any] | None
    detections: str | Path | None
    skip_bad_rows: bool | None
    skip_census_check: bool | None
    frame: str | None
    plane: str | None
    epoch: str | float | None
    unit: Path | Iterable[Any] | None
    column: Path | Iterable[Any] | None
    ignore_column: Path | Iterable[Any] | None
    date_order: str | None
    day_count: str | None
    encoding: str | Path | None

class run_stability(TypedDict, total=False):
    engine: str | None
    clones: int | None
    years: float | None
    step: float | None
    snapshots: int | None
    seed: int | None
    eject_au: float | None
    inner_au: float | None
    min_survival_pct: float | None
    max_shift_pct: float | None
    no_early_stop: bool | None
    physics: int | None
    tide: float | None
    errors: str | None
    a_min: float | None
    a_max: float | None
    q_min: float | None
    max_condition_code: int | None
    only: Path | Iterable[Any] | None
    exclude: Path | Iterable[Any] | None
    add: Path | Iterable[Any] | None
    pick: Path | Iterable[Any] | None
    from_census: bool | None
    stability: Path | Iterable[Any] | None
    detections: str | Path | None
    skip_bad_rows: bool | None
    skip_census_check: bool | None
    frame: str | None
    plane: str | None
    epoch: str | float | None
    unit: Path | Iterable[Any] | None
    column: Path | Iterable[Any] | None
    ignore_column: Path | Iterable[Any] | None
    date_order: str | None
    day_count: str | None
    encoding: str | Path | None

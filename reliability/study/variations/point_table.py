"""Reads a points table: which columns override the study, and which pass through."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from reliability.errors import InputError
from reliability.files.columns import Columns, passed_through
from reliability.files.headings import without_notes
from reliability.files.nodes.field import StressField
from reliability.loads.mesh.keys import Mesh, nodes_of
from reliability.models.inspections import InService
from reliability.parameters.findings import Findings
from reliability.parameters.keys import MPA, NO_UNIT, Unit, key_at
from reliability.probability.distributions.base import IN_OWN_UNIT
from reliability.results.caution import Caution
from reliability.results.packed import packed
from reliability.study.variations.inputs import NODE_COLUMN, STATISTICS, Input, Inputs, plain_name
from reliability.study.variations.keys import Points
from reliability.study.variations.table import BoundStudy, VariationTable, number_column

MAX_POINTS = 2_000_000

_COVARIANCE = Unit("MPa²", {f"{unit}2": factor**2 for unit, factor in MPA.factors.items()})


@dataclass(frozen=True)
class PointTable:
    names: list[str]
    variations: VariationTable
    others: dict[str, list[Any]]
    """The columns that pass through."""
    mesh: StressField | None = None


def read_points(source: Points, study: BoundStudy, life_unit: str) -> PointTable:
    if not isinstance(study.keys, Mesh):
        return _from_file(source, study, life_unit)
    mesh = nodes_of(study.keys, study.reader)
    if meant := [name for name in mesh.columns if len(name) > 1 and study.inputs.find(name)]:
        reason = f"column '{meant[0]}' is an input of the study. Give it in a file of [points]."
        raise InputError(reason, "model.loads[1].stress")
    if source.file is None:
        if source.name:
            raise InputError("a mesh's points are named by their nodes.", "points.name")
        listed = PointTable(list(mesh.names), VariationTable(study, life_unit), {})
    else:
        listed = _from_file(source, study, life_unit)
    positions = {name: position for position, name in enumerate(mesh.names)}
    if unknown := [name for name in listed.names if name not in positions]:
        raise InputError(f"point '{unknown[0]}' is no node of the mesh.", "points")
    nodes = [positions[name] for name in listed.names]
    columns = {**listed.variations.columns, NODE_COLUMN: nodes}
    others = {name: [column[node] for node in nodes] for name, column in mesh.columns.items()}
    variations = VariationTable(study, life_unit, columns, len(nodes))
    return PointTable(listed.names, variations, others | listed.others, mesh)


def _from_file(source: Points, study: BoundStudy, life_unit: str) -> PointTable:
    inputs = study.inputs
    with study.reader.open(source, "points", [source.name or "point"]) as columns:
        table = columns.table
        if table.rows > MAX_POINTS:
            raise InputError(f"{table.rows:,} points are too many; the limit is {MAX_POINTS:,}.")
        labels = table.find(source.name or "point")
        names = table.texts(labels)
        _refuse_unfit_names(columns, labels, names)
        columns.record(labels)
        overrides: dict[Input, Sequence[Any]] = {}
        others: dict[str, list[Any]] = {}
        for column, heading in enumerate(table.headings):
            if column == labels or not heading:
                continue
            name = table.name(column)
            entry = inputs.find(heading) or inputs.find(name) or inputs.find(without_notes(name))
            if entry in overrides or heading in others:
                raise InputError(f"two columns are both '{heading}'.")
            if entry:
                overrides[entry] = _override(columns, column, entry, _unit_of(entry, study))
            else:
                _refuse_near_miss(name, inputs)
                others[heading] = passed_through(columns, column)
        if not (overrides or isinstance(study.keys, Mesh)):
            example = next(
                (name for name in inputs.names if name.endswith(".mean")), "model.load_factor"
            )
            raise InputError(f"no column overrides the study. Name one like '{example}'.")
    return PointTable(names, VariationTable(study, life_unit, overrides, len(names)), others)


def _refuse_unfit_names(columns: Columns, column: int, names: Sequence[str]) -> None:
    counts = Counter(names)
    if "" in counts:
        columns.refuse(np.array([not name for name in names]), column, "a point needs a name.")
    if len(counts) < len(names):
        repeated = np.array([counts[name] > 1 for name in names])
        columns.refuse(repeated, column, "this name is used twice.")


def _unit_of(entry: Input, study: BoundStudy) -> Unit:
    """A variable has the unit of the keys that it enters, where they agree on one."""
    if not entry.variables:
        key = key_at(type(study.keys), entry.path) or key_at(InService, entry.path)
        return key.unit if key else NO_UNIT
    if entry.path == ("covariance",):
        return _COVARIANCE
    if entry.path[0] not in IN_OWN_UNIT:
        return NO_UNIT
    parameters = study.model.bindings.parameters
    own = [
        p for p in parameters if p.expression.names == entry.variables and p.expression.is_rising
    ]
    found = {parameter.description.unit for parameter in own}
    # Nothing says what another variable is. Of all units, only a stress's is fixed for the study.
    return found.pop() if len(found) == 1 else MPA


def _override(columns: Columns, column: int, entry: Input, unit: Unit) -> Sequence[Any]:
    if entry.path[-1] == "distribution" or not (
        entry.variables or columns.table.kinds[column : column + 1] == "n"
    ):
        columns.record(column)
        return list(columns.table.texts(column))
    remedy = f"which does not suit {entry.name}. Convert the numbers, and remove the unit."
    return number_column(columns.in_units(column, unit.factors, remedy, by_name=False))


def _refuse_near_miss(name: str, inputs: Inputs) -> None:
    """A misspelt override would pass through, and leave every point with the study's value."""
    variables = {plain_name(variable): variable for variable in inputs.tables.variables}
    first, dot, last = name.rpartition(".")
    known = {plain_name(each.removeprefix("model.")): each for each in inputs.names}
    nearest = get_close_matches(
        plain_name(name.removeprefix("model.")), known, n=1, cutoff=0.5 if dot else 0.87
    )
    like_input = (
        plain_name(first) in variables
        or name.startswith("model.")
        or last.lower() in (*STATISTICS, "pearson", "covariance")
    )
    # A one-letter name, such as x, is a coordinate even if a variable has it too.
    if plain_name(name) in variables and len(name) > 1:
        nearest = [plain_name(f"{name}.mean")]
    elif not (like_input if dot else nearest):
        return
    hint = f"Did you mean '{known[nearest[0]]}'? " if nearest else ""
    raise InputError(
        f"column '{name}' looks like an input, but is none. {hint}To pass it through, rename it."
    )


def mesh_findings(table: PointTable) -> Findings:
    """The elements, by the nodes' positions in ``nodes``; and a warning of nodes left out."""
    findings, mesh = Findings(), table.mesh
    if mesh and mesh.cells and len(mesh.names) == len(table.names):
        cells = {kind: packed(each) for kind, each in mesh.cells.items()}
        findings.pictures["mesh"] = {"nodes": packed(list(map(int, mesh.names))), "cells": cells}
    if mesh and (lost := len(mesh.names) - len(table.names)):
        message = (
            f"The file of [points] lists {len(table.names):,} nodes. The other {lost:,} are not "
            "assessed."
        )
        findings.warnings.append(Caution("nodes-left-out", message))
    return findings

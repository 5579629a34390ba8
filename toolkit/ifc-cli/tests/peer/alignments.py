"""Build geometry for each model. It must add no finding, and IfcOpenShell must read the same horizontal curve."""

import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.unit
from findings import findings
from ifcopenshell import ifcopenshell_wrapper as wrapper

command, *models = sys.argv[1:]


def ifc(*arguments: str) -> str:
    return subprocess.run([command, *arguments], capture_output=True, text=True, check=False).stdout


def our_findings(path: str) -> set[tuple[str, int]]:
    return {(finding["rule"], finding["id"]) for finding in json.loads(ifc("validate", path, "--json"))["findings"]}


def deviation(path: str) -> float:
    model, settings = ifcopenshell.open(path), ifcopenshell.geom.settings()
    metres = ifcopenshell.util.unit.calculate_unit_scale(model)
    alignment = model.by_type("IfcAlignment")[0]
    shapes = alignment.Representation.Representations
    curve = next(item for shape in shapes for item in shape.Items if item.is_a() == "IfcCompositeCurve")
    evaluator = wrapper.function_item_evaluator(settings, wrapper.map_shape(settings, curve))
    table = ifc("alignment", "sample", path, "--step", "9.7", "--alignment", str(alignment.id()))
    return max(
        math.dist(
            [row[3] for row in evaluator.evaluate(float(ours["distance"]) * metres)[:2]],
            [float(ours[axis]) * metres for axis in "xy"],
        )
        for ours in csv.DictReader(table.splitlines())
    )


with tempfile.TemporaryDirectory() as folder:
    source, built, faults = str(Path(folder) / "source.ifc"), str(Path(folder) / "built.ifc"), []
    for name in models:
        # IfcOpenShell knows the release by its full name only.
        Path(source).write_bytes(Path(name).read_bytes().replace(b"'IFC4X3'", b"'IFC4X3_ADD2'"))
        subprocess.run([command, "alignment", "build", source, "-o", built], check=True, capture_output=True)
        theirs = findings(built)
        added = [*(our_findings(built) - our_findings(source)), *(theirs and theirs - findings(source))]
        off = deviation(built)
        print(Path(name).name, off)
        faults += [(name, added, off)] if added or off > 1e-5 else []
    assert not faults, faults

"""Build geometry for each model, or import each LandXML file. That must add no finding, and IfcOpenShell must read
the same curves: in plan, with heights, and with cant."""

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


def curves(alignment: ifcopenshell.entity_instance) -> list[ifcopenshell.entity_instance]:
    """The curves of an alignment, with those that they rest on."""
    found = [item for shape in alignment.Representation.Representations for item in shape.Items]
    for curve in found:
        if hasattr(curve, "BaseCurve") and curve.BaseCurve not in found:
            found.append(curve.BaseCurve)
    return found


def difference(curve: str, theirs: list[list[float]], ours: dict[str, str], metres: float) -> float:
    """The metres between IfcOpenShell's frame and our row."""
    origin = [row[3] for row in theirs[:3]]
    plan = math.dist(origin[:2], [float(ours[axis]) * metres for axis in "xy"])
    if curve == "IfcCompositeCurve" or not ours["z"]:
        return plan
    if curve == "IfcGradientCurve":
        return math.hypot(plan, origin[2] - float(ours["z"]) * metres)
    if not ours["cant_left"]:
        return plan
    rise = (float(ours["cant_left"]) + float(ours["cant_right"])) / 2
    return math.hypot(plan, origin[2] - (float(ours["z"]) + rise) * metres)


def deviations(path: str) -> dict[str, float]:
    """The largest for each kind of curve."""
    model, settings = ifcopenshell.open(path), ifcopenshell.geom.settings()
    metres = ifcopenshell.util.unit.calculate_unit_scale(model)
    largest: dict[str, float] = {}
    # IfcOpenShell puts the points of such a profile kilometres away.
    has_vertical_clothoid = any(it.PredefinedType == "CLOTHOID" for it in model.by_type("IfcAlignmentVerticalSegment"))
    for alignment in model.by_type("IfcAlignment"):
        table = ifc("alignment", "sample", path, "--step", "9.7", "--alignment", str(alignment.id()))
        for curve in curves(alignment):
            if has_vertical_clothoid and curve.is_a() != "IfcCompositeCurve":
                continue
            evaluator = wrapper.function_item_evaluator(settings, wrapper.map_shape(settings, curve))
            for ours in csv.DictReader(table.splitlines()):
                off = difference(curve.is_a(), evaluator.evaluate(float(ours["distance"]) * metres), ours, metres)
                largest[curve.is_a()] = max(off, largest.get(curve.is_a(), 0))
    return largest


def convert(name: str, folder: Path) -> tuple[str, list[object]]:
    """The result's path, and the findings that it has gained."""
    source, built = str(folder / "source.ifc"), str(folder / "built.ifc")
    if name.endswith(".xml"):
        subprocess.run([command, "alignment", "import", name, "-o", built], check=True, capture_output=True)
        return built, [*our_findings(built), *findings(built)]
    # IfcOpenShell knows the release by its full name only.
    Path(source).write_bytes(Path(name).read_bytes().replace(b"'IFC4X3'", b"'IFC4X3_ADD2'"))
    subprocess.run([command, "alignment", "build", source, "-o", built], check=True, capture_output=True)
    theirs = findings(built)
    return built, [*(our_findings(built) - our_findings(source)), *(theirs and theirs - findings(source))]


with tempfile.TemporaryDirectory() as scratch:
    faults = []
    for name in models:
        result, added = convert(name, Path(scratch))
        largest = deviations(result)
        print(Path(name).name, largest)
        if added or largest["IfcCompositeCurve"] > 1e-5 or max(largest.values()) > 1e-3:
            faults.append((name, added, largest))
    assert not faults, faults

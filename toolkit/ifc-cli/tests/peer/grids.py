"""Enrich each model and move an axis. That must add no finding, and IfcOpenShell's meshes must follow."""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
from findings import findings

BY = 0.2
command, *models = sys.argv[1:]


def ifc(*arguments: str) -> Any:
    return json.loads(subprocess.run([command, *arguments, "--json"], capture_output=True, check=False).stdout)


def all_findings(path: str) -> Counter[str]:
    """Counted by rule, since a moved placement is a new instance."""
    ours = [str(finding["rule"]) for finding in ifc("validate", path)["findings"]]
    return Counter(ours + [rule for _, rule in findings(path)])


def spans(path: str, normal: tuple[float, float]) -> dict[int, tuple[float, float]]:
    """For each element, the range of its mesh across the axis."""
    model, settings, found = ifcopenshell.open(path), ifcopenshell.geom.settings(), {}
    settings.set("use-world-coords", True)
    for entity in "IfcWall", "IfcColumn", "IfcDoor", "IfcWindow", "IfcSlab":
        for element in (element for element in model.by_type(entity) if element.Representation):
            shape = ifcopenshell.geom.create_shape(settings, element)
            numbers = shape.geometry.verts
            across = [x * normal[0] + y * normal[1] for x, y in zip(numbers[::3], numbers[1::3], strict=True)]
            found[element.id()] = min(across), max(across)
    return found


with tempfile.TemporaryDirectory() as folder:
    enriched, moved = str(Path(folder) / "enriched.ifc"), str(Path(folder) / "moved.ifc")
    for source in models:
        axis = max(ifc("grid", "infer", source, "-o", enriched)["axes"], key=lambda axis: len(axis["elements"]))
        report = ifc("grid", "move", enriched, "-o", moved, "--axis", axis["tag"], "--by", str(BY))
        known = all_findings(source)
        for path in enriched, moved:
            assert not (added := all_findings(path) - known), (source, path, added)
        assert {element["id"] for element in axis["elements"]} <= set(report["moved"]), source
        angle = math.atan2(axis["end"][1] - axis["start"][1], axis["end"][0] - axis["start"][0])
        before, after = (spans(path, (-math.sin(angle), math.cos(angle))) for path in (source, moved))
        for number, span in before.items():
            shifts = sorted(new - old for new, old in zip(after[number], span, strict=True))
            expected = [BY * (number in report["moved"]), BY * (number in report["moved"] + report["stretched"])]
            assert math.dist(shifts, expected) < 1e-4, (source, number, shifts, expected)
        print(Path(source).name, {name: len(members) for name, members in report.items()})

"""Usage: cutting.py IFC MODEL...: extracting and deleting the walls adds no finding in IfcOpenShell's validator."""

import subprocess
import sys
import tempfile

import ifcopenshell
from findings import findings
from ifcopenshell.util import element


def describe(path: str) -> dict[str, object]:
    """What each wall must keep."""
    model = ifcopenshell.open(path)

    def facts(wall: ifcopenshell.entity_instance) -> object:
        related = element.get_container(wall), *element.get_materials(wall), *element.get_styles(wall)
        layers = element.get_layers(model, wall)
        return element.get_psets(wall).keys(), {it.id() for it in (*related, *layers) if it}, len(wall.HasOpenings)

    return {wall.GlobalId: facts(wall) for wall in model.by_type("IfcWall")}


def check(path: str, folder: str) -> None:
    walls, before = describe(path), None
    for command, expected in ("extract", walls), ("delete", {}):
        out = f"{folder}/{command}.ifc"
        subprocess.run([sys.argv[1], command, path, "-o", out, "--type", "IfcWall"], check=True)
        assert describe(out) == expected, (path, command)
        # The original is slow to validate, and is needed only to excuse a finding.
        if after := findings(out):
            before = before or findings(path)
            assert after <= before, (path, command, after - before)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for model_path in sys.argv[2:]:
            check(model_path, scratch)

"""Check that the wall from the example program has no finding, and that IfcOpenShell meshes it as a box."""

import subprocess
import sys

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.shape
from findings import findings

command, path = sys.argv[1:]
subprocess.run([command, "validate", path], check=True)
assert not findings(path), findings(path)
model = ifcopenshell.open(path)
shape = ifcopenshell.geom.create_shape(ifcopenshell.geom.settings(), model.by_type("IfcWall")[0])
volume = ifcopenshell.util.shape.get_volume(shape.geometry)
assert len(shape.geometry.faces) == 12 * 3 and abs(volume - 4 * 0.3 * 2.5) < 1e-9, volume

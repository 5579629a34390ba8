"""Check that IfcOpenShell finds the embedded stair program, the flight's true size, and no new finding."""

import sys

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.element
import ifcopenshell.util.shape
from findings import findings

_, original, path = sys.argv[1:]
added = findings(path) - findings(original)
assert not added, added
model = ifcopenshell.open(path)
sets = ifcopenshell.util.element.get_psets(model.by_type("IfcProject")[0])
assert "units SI;" in sets["IFCPL_Program_stair"]["SourceCode"]
flight = next(flight for flight in model.by_type("IfcStairFlight") if flight.Name == "Stair of 16 risers")
shape = ifcopenshell.geom.create_shape(ifcopenshell.geom.settings(), flight)
low, high = ifcopenshell.util.shape.get_bbox(ifcopenshell.util.shape.get_vertices(shape.geometry))
assert abs(high - low - (16 * 0.28, 1.2, 2.8)).max() < 1e-6, high - low

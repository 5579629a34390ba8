"""Validates a file, and prints the volume, lowest corner and colour of each closed member and each wall."""

import sys

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.shape
import ifcopenshell.validate

model = ifcopenshell.open(sys.argv[1])
logger = ifcopenshell.validate.json_logger()
ifcopenshell.validate.validate(model, logger, express_rules=True)
for finding in logger.statements:
    print(finding)

settings = ifcopenshell.geom.settings()
settings.set("use-world-coords", True)
for element in [*model.by_type("IfcMember"), *model.by_type("IfcWall")]:
    shape = ifcopenshell.geom.create_shape(settings, element)
    mesh = shape.geometry
    if len(mesh.faces) == 3:
        continue
    corner = [round(min(mesh.verts[axis::3]), 3) + 0.0 for axis in range(3)]
    facts = [element.is_a(), round(ifcopenshell.util.shape.get_volume(mesh), 3), corner]
    if element.is_a("IfcWall"):
        colour = mesh.materials[0].diffuse
        facts.append([round(part, 3) for part in (colour.r(), colour.g(), colour.b())])
    print(*facts)

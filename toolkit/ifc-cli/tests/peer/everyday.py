"""Usage: everyday.py IFC MODEL...: properties, SI values, relations and placements agree with IfcOpenShell's."""

import json
import math
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import ifcopenshell
import numpy
from ifcopenshell.util import element, placement, unit


def ours(*arguments: str) -> dict[int, Any]:
    rows = json.loads(subprocess.run([sys.argv[1], *arguments, "--json"], capture_output=True, check=True).stdout)
    return {row["id"]: row for row in rows}


def plain(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [plain(member) for member in value]
    if isinstance(value, ifcopenshell.entity_instance):
        return {"ref": value.id()} if value.id() else plain(value[0])
    return value


def flattened(properties: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in properties.items():
        if isinstance(value, dict) and "properties" in value:
            yield from flattened(value["properties"], f"{prefix}{name}/")
        elif name != "id":
            yield prefix + name, plain(value)


def world(local: Any) -> Any:
    """`get_local_placement`, but with square axes.

    IfcOpenShell takes RefDirection as the x axis even where it is not at a right angle to Axis (by 1e-7 in
    frame-with-grid-2x3.ifc). The schema's IfcBuildAxes projects it onto the plane normal to Axis first.
    """
    if local is None:
        return numpy.eye(4)
    matrix = placement.get_axis2placement(local.RelativePlacement)
    matrix[:3, 0] = numpy.cross(matrix[:3, 1], matrix[:3, 2])
    return world(local.PlacementRelTo) @ matrix


def check_si(model: Any, row: Any) -> bool:
    """Whether IfcOpenShell has a unit to check the row's SI value with."""
    holder = model.by_id(row["id"])
    if holder.is_a("IfcRoot") or not isinstance(row["value"], int | float):
        return False
    theirs = unit.get_property_unit(holder, model, use_cache=True)
    if theirs is None or theirs.is_a("IfcMonetaryUnit"):
        return False
    # IfcOpenShell scales masses to grams; the SI unit is the kilogram.
    factors = [(it.Unit, it.Exponent) for it in theirs.Elements] if theirs.is_a("IfcDerivedUnit") else [(theirs, 1)]
    masses = sum(exponent for factor, exponent in factors if factor.UnitType == "MASSUNIT")
    expected = row["value"] * unit.get_unit_scale(theirs) / 1000**masses
    # IfcOpenShell only scales, so it leaves degrees Celsius as they are; the SI unit is the kelvin.
    expected += 273.15 if getattr(theirs, "Name", None) == "DEGREE_CELSIUS" else 0
    assert math.isclose(row["si_value"], expected, rel_tol=1e-12), (row, expected)
    return True


def check(path: str) -> Counter[str]:
    model = ifcopenshell.open(path)
    tree, properties = ours("tree", path), ours("properties", path)
    counts: Counter[str] = Counter()
    for product in model.by_type("IfcProduct"):
        row, rows = tree[product.id()], properties.get(product.id(), {"properties": []})["properties"]
        related = element.get_container(product), element.get_type(product), element.get_material(product)
        assert [row["container"], row["type_object"], row["material"]] == [it and it.id() for it in related], row
        matrix = world(product.ObjectPlacement)
        assert numpy.allclose(row["placement"], matrix, rtol=1e-12, atol=1e-9), (row, matrix)
        sets = element.get_psets(product).items()
        expected = {(name or "", key): value for name, members in sets for key, value in flattened(members)}
        assert {(it["set"], it["name"]): it["value"] for it in rows} == expected, (product, rows, expected)
        counts.update(products=1, properties=len(rows), si_values=sum(check_si(model, it) for it in rows))
    return counts


if __name__ == "__main__":
    total = sum(map(check, sys.argv[2:]), Counter[str]())
    assert len(total) == 3, total
    print(dict(total))

"""Time IfcOpenShell's positions on the first curve of a model, with its evaluator made once."""

import sys
import time

import ifcopenshell
import ifcopenshell.geom
from ifcopenshell import ifcopenshell_wrapper as wrapper

COUNT = 50_000
model, settings = ifcopenshell.open(sys.argv[1]), ifcopenshell.geom.settings()
evaluator = wrapper.function_item_evaluator(
    settings, wrapper.map_shape(settings, model.by_type("IfcCompositeCurve")[0])
)
start = time.perf_counter()
for step in range(COUNT):
    evaluator.evaluate(step * 0.6180339887 % 1 * 100)
print(f"  IfcOpenShell    {COUNT / (time.perf_counter() - start):12.0f} per second")

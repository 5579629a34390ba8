"""Time the requests of `ifc browse` against the load of its model. Arguments: the command, a model, rounds."""

import http.client
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

command, source, rounds = sys.argv[1], Path(sys.argv[2]), int(sys.argv[3])
FIRST, CROWD = 90_000_000, 100_000


def crowded() -> Path:
    """The model with a point that 100,000 others refer to, and a storey that contains as many elements."""
    text, path = source.read_bytes(), source.with_name("crowded.ifc")
    members = range(FIRST + 3, FIRST + 3 + CROWD)
    records = [
        f"#{FIRST}=IFCCARTESIANPOINT((0.,0.,0.));",
        f"#{FIRST + 1}=IFCBUILDINGSTOREY('{0:022}',$,'Crowded',$,$,$,$,$,.ELEMENT.,0.);",
        (
            f"#{FIRST + 2}=IFCRELCONTAINEDINSPATIALSTRUCTURE('{1:022}',$,$,$,"
            f"({','.join(f'#{number}' for number in members)}),#{FIRST + 1});"
        ),
        *(f"#{number}=IFCWALL('{number:022}',$,'Wall {number}',$,$,$,$,$);" for number in members),
        *(f"#{number + CROWD}=IFCAXIS2PLACEMENT3D(#{FIRST},$,$);" for number in members),
    ]
    end = text.rindex(b"ENDSEC;")
    path.write_bytes(text[:end] + "\n".join(records).encode() + text[end:])
    return path


def timed(connection: http.client.HTTPConnection, path: str) -> tuple[float, Any]:
    start = time.perf_counter()
    connection.request("GET", f"/api/{path}")
    response = connection.getresponse()
    body, seconds = response.read(), time.perf_counter() - start
    assert response.status == 200, (path, body)
    return seconds, json.loads(body)


def load(model: Path) -> float:
    start = time.perf_counter()
    subprocess.run([command, "info", model], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


model = crowded()
loading = statistics.median(load(model) for _ in range(rounds))
print(f"\nifc browse on {model.stat().st_size / 1e6:.0f} MB, which loads in {loading:.3f} s; median of {rounds}")
with subprocess.Popen([command, "browse", model, "--no-open"], stdout=subprocess.PIPE, text=True) as server:
    try:
        assert server.stdout
        connection = http.client.HTTPConnection(server.stdout.readline().strip().split("/")[2])
        wall, last = timed(connection, "entities/IfcWallStandardCase")[1]["items"][0]["id"], FIRST + 2 + CROWD
        for path in [
            "model",
            "storeys",
            "tree",
            "entities",
            "entities/IfcCartesianPoint?from=100000",
            "search?text=wall",
            "search?text=nothing+has+this+name",
            "search?text=IfcProduct&from=50000",
            "schema/IfcWall",
            f"instances/{wall}/panel",
            f"instances/{last}/panel",
            f"tree/{FIRST + 1}?around={last}",
            f"instances/{FIRST}",
            f"instances/{FIRST}/panel",
            f"instances/{FIRST}/members?text=Referenced+by&from={CROWD - 50}",
            f"instances/{FIRST + 2}/panel",
        ]:
            seconds = statistics.median(timed(connection, path)[0] for _ in range(rounds))
            print(f"  {path:64}{seconds * 1000:7.2f} ms{seconds / loading:8.3f} of the load")
    finally:
        server.terminate()

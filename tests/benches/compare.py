#!/usr/bin/env python3
"""Time the `ifc` command beside its peers, as whole processes in one run.

Needs cargo, Node.js, Lua 5.4, PostgreSQL, IfcOpenShell and ifcpatch (pip), and the reference data
(IFC_TEST_DATA, default ../shared).
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PEERS = ROOT / "tests/benches/peers"
WORK = ROOT / "target/compare"
DATA = (ROOT / os.environ.get("IFC_TEST_DATA", "../shared")).resolve()
IFC = ROOT / "target/release/ifc"
BUILDINGS = ("office-2x3", "fzk-haus-4")

Command = list[str | Path]


def measure(command: Command) -> tuple[float, int]:
    """Seconds and peak bytes of one run."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    # A validator exits 1 when it has findings.
    if process.returncode != 0 and not (process.returncode == 1 and "validate" in command):
        sys.exit(f"{command} exits {process.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024


def table(model: Path, commands: dict[str, Command], rounds: int) -> None:
    """Run the programs in turn, so that a busy moment hits all alike, and print medians against the first."""
    runs = [[measure(command) for command in commands.values()] for _ in range(rounds)]
    size = model.stat().st_size
    print(f"\n{model.name}, {size / 1e6:.1f} MB, median of {rounds}")
    ours = statistics.median(run[0][0] for run in runs)
    for column, name in enumerate(commands):
        seconds = statistics.median(run[column][0] for run in runs)
        memory = max(run[column][1] for run in runs)
        print(f"  {name:32}{seconds:8.3f} s{seconds / ours:8.1f}x{memory / size:8.2f} x file size", flush=True)


def tiled(building: str, megabytes: int) -> Path:
    model = WORK / f"{building}-{megabytes}.ifc"
    if not model.exists():
        source, draft = DATA / f"models/buildings/{building}.ifc", model.with_suffix(".part")
        subprocess.run([sys.executable, DATA / "tools/tile_model.py", source, str(megabytes), draft], check=True)
        draft.rename(model)
    return model


def load(rounds: int) -> None:
    manifest = PEERS / "ifc-lite/Cargo.toml"
    subprocess.run(["cargo", "build", "--release", "--manifest-path", manifest, "--target-dir", WORK], check=True)
    subprocess.run(["npm", "install", "--silent"], cwd=PEERS, check=True)
    lite = WORK / "release/ifc-lite-peer"
    for model in (tiled(building, 100) for building in BUILDINGS):
        opening = "import ifcopenshell, os, sys; model = ifcopenshell.open(sys.argv[1]); os._exit(0)"
        commands: dict[str, Command] = {
            "ifc info": [IFC, "info", model],
            "ifc info --threads 1": [IFC, "info", model, "--threads", "1"],
            "ifc-lite-core, keeping nothing": [lite, "drop", model],
            "ifc-lite-core, keeping records": [lite, "keep", model],
            "web-ifc": ["node", PEERS / "web-ifc.js", model],
            "IfcOpenShell": [sys.executable, "-c", opening, model],
        }
        table(model, commands, rounds)


def operations(rounds: int) -> None:
    writing = (
        "import ifcopenshell, os, sys, time; model = ifcopenshell.open(sys.argv[1]); start = time.perf_counter();"
        "model.write(sys.argv[2]); print(f'  IfcOpenShell writes it in {time.perf_counter() - start:.2f} s', flush=True);"
        "os._exit(0)"
    )
    for model in (tiled(building, 100) for building in BUILDINGS):
        bench("operations", model, str(rounds))
        subprocess.run([sys.executable, "-c", writing, model, WORK / "written.ifc"], check=True)


def scale(rounds: int) -> None:
    for model in (tiled(BUILDINGS[0], megabytes) for megabytes in (100, 1000)):
        table(model, {"ifc info": [IFC, "info", model]}, rounds)


def validate(rounds: int) -> None:
    os.environ["IFC_SCHEMA_DIR"] = str(DATA / "schemas")
    checking = (
        "import ifcopenshell.validate as v, os, sys;"
        "v.validate(sys.argv[1], v.json_logger(), express_rules=True); os._exit(0)"
    )
    for model in (DATA / "models/buildings/duplex-2x3.ifc", tiled("duplex-2x3", 20)):
        commands: dict[str, Command] = {
            "ifc validate": [IFC, "validate", model],
            "ifc info": [IFC, "info", model],
            "IfcOpenShell, rules on": [sys.executable, "-c", checking, model],
        }
        table(model, commands, rounds)


def programs(rounds: int) -> None:
    print(f"\nIFCPL on its default budget, median of {rounds}")
    for path in sorted((ROOT / "tests/benches/programs").glob("*.ifcpl")):
        commands: dict[str, Command] = {
            "ifc run": [IFC, "run", path],
            "Lua": ["lua5.4", path.with_suffix(".lua")],
            "CPython": [sys.executable, path.with_suffix(".py")],
        }
        if len({subprocess.check_output(command) for command in commands.values()}) != 1:
            sys.exit(f"the versions of {path.stem} disagree")
        runs = [[measure(command)[0] for command in commands.values()] for _ in range(rounds)]
        times = [statistics.median(column) for column in zip(*runs, strict=True)]
        cells = (f"{name} {time:.2f} s ({time / times[0]:.2f}x)" for name, time in zip(commands, times, strict=True))
        print(f"  {path.stem:12}", *cells, sep="   ", flush=True)


def bench(name: str, *arguments: str | Path) -> None:
    subprocess.run(["cargo", "bench", "-q", "--workspace", "--bench", name, "--", *arguments], cwd=ROOT, check=True)


def alignment(rounds: int) -> None:
    model = WORK / "clothoid.ifc"
    bench("alignment", model, str(rounds))
    subprocess.run([sys.executable, PEERS / "clothoid_positions.py", model], check=True)


def grid(rounds: int) -> None:
    bench("grid", WORK / "grid.ifc", str(rounds))


def browse(rounds: int) -> None:
    script = ROOT / "tests/benches/browsing.py"
    subprocess.run([sys.executable, script, IFC, tiled(BUILDINGS[0], 100), str(rounds)], check=True)


def serve(rounds: int) -> None:
    models = [tiled(BUILDINGS[0], megabytes) for megabytes in (20, 100)]
    subprocess.run([sys.executable, ROOT / "tests/benches/serving.py", IFC, *models, str(rounds)], check=True)


def views(_rounds: int) -> None:
    names, part = ("structural", "architectural", "facility-management"), WORK / "part.ifc"
    print(f"\nSize against the whole model written anew: {', '.join(names)}")
    for model in sorted(DATA.glob("models/buildings/*.ifc")):
        sizes = []
        for step in (["convert", "--normalize"], *(["extract", "--view", name, "-o"] for name in names)):
            subprocess.run([IFC, step[0], model, *step[1:], part], check=True, stderr=subprocess.DEVNULL)
            sizes.append(part.stat().st_size)
        print(f"  {model.stem:24}{sizes[0] / 1e6:6.2f} MB", *(f"{size / sizes[0]:6.0%}" for size in sizes[1:]))


def merge(rounds: int) -> None:
    """One side renames walls. The other edits properties, and then is renumbered too."""
    base = tiled("office-2x3", 100)
    ours, theirs, renumbered, out = (WORK / f"{name}.ifc" for name in ("ours", "theirs", "renumbered", "merged"))
    text = base.read_bytes()
    ours.write_bytes(re.sub(rb"(IFCWALLSTANDARDCASE\('[^']*',#\d+,')", rb"\1Our ", text, count=1000))
    edited = re.sub(rb"(IFCPROPERTYSINGLEVALUE\([^;]*IFCLABEL\(')", rb"\1Their ", text, count=1000)
    theirs.write_bytes(edited)
    largest = max(int(number) for number in re.findall(rb"(?m)^#(\d+)", edited))
    renumbered.write_bytes(re.sub(rb"'[^']*'|#(\d+)", partial(reversed_number, largest), edited))
    merging: Command = [IFC, "merge", "--base", base, "-o", out, ours]
    commands = {"merge": [*merging, theirs], "merge, theirs renumbered": [*merging, renumbered]}
    table(base, {"ifc info": [IFC, "info", base], **commands}, rounds)


def reversed_number(largest: int, found: re.Match[bytes]) -> bytes:
    return b"#%d" % (largest + 1 - int(found[1])) if found[1] else found[0]


def build(rounds: int) -> None:
    subprocess.run(["cargo", "build", "-q", "--release", "-p", "ifc-codegen"], cwd=ROOT, check=True)
    build_app(ROOT / "ifc4x3", rounds)
    build_app(ROOT / "toolkit/ifc-any", rounds)
    generating: Command = [IFC.with_name("ifc-codegen"), "generate", ROOT / "ifc4x3/schema/IFC4X3_ADD2.outline.exp"]
    seconds = statistics.median(measure(generating)[0] for _ in range(rounds))
    print(f"\nA release build of ifc-codegen generates ifc4x3 in {seconds:.2f} s")


def build_app(crate: Path, rounds: int) -> None:
    app = WORK / "app"
    (app / "src").mkdir(parents=True, exist_ok=True)
    dependency = f"{crate.name} = {{ path = {json.dumps(str(crate))} }}"
    (app / "Cargo.toml").write_text(
        f'[package]\nname = "app"\nedition = "2024"\n[dependencies]\n{dependency}\n[workspace]\n'
    )
    source = (ROOT / "ifc4x3/examples/house.rs").read_text().replace("ifc4x3", crate.name.replace("-", "_"))
    times: dict[str, list[float]] = {"cold build": [], "rebuild": [], "debug build.rs": []}
    for _ in range(rounds):
        shutil.rmtree(app / "target", ignore_errors=True)
        for step, text in ("cold build", source), ("rebuild", source.replace("Brick", "Stone")):
            (app / "src/main.rs").write_text(text)
            subprocess.run(["cargo", "fetch", "-q"], cwd=app, check=True)
            times[step].append(measure(["cargo", "build", "-q", "--manifest-path", app / "Cargo.toml"])[0])
        script = next(app.glob(f"target/debug/build/{crate.name}-*/build-script-build"))
        times["debug build.rs"].append(measure(["env", "-C", crate, f"OUT_DIR={WORK}", script])[0])
    print(f"\nAn app on {crate.name}, median of {rounds}")
    for step, seconds in times.items():
        print(f"  {step:32}{statistics.median(seconds):8.2f} s")


def main() -> None:
    known = (load, operations, scale, validate, programs, alignment, grid, browse, serve, views, merge, build)
    parts: dict[str, Callable[[int], None]] = {part.__name__: part for part in known}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    WORK.mkdir(parents=True, exist_ok=True)
    subprocess.run(["cargo", "build", "--release", "-p", "ifc-cli"], cwd=ROOT, check=True)
    for part in arguments.parts:
        parts[part](arguments.rounds)


if __name__ == "__main__":
    main()

"""Measure `ifc serve`. Arguments: the command, a model of 20 MB, one of 100 MB, rounds."""

import http.client
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

command, small, large, rounds = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), int(sys.argv[4])
VIEWS = ("structural", "architectural", "facility-management")
EXPORT = """
import ifcopenshell, ifcpatch, os, sys
from ifcpatch.recipes.Ifc2Sql import Patcher
Patcher(ifcopenshell.open(sys.argv[1]), database=sys.argv[2], should_get_geometry=False).patch()
os._exit(0)
"""


class Server:
    def __init__(self, process: subprocess.Popen[str], data: Path) -> None:
        assert process.stdout
        self.process, self.data, self.address = process, data, process.stdout.readline().strip().split("/")[2]

    def ask(self, method: str, path: str, body: bytes = b"") -> tuple[float, bytes]:
        connection, start = http.client.HTTPConnection(self.address), time.perf_counter()
        connection.request(method, f"/api/projects/{path}", body, {"Authorization": "Bearer benchmark"})
        response = connection.getresponse()
        answer = response.read()
        assert response.status < 300, answer
        return time.perf_counter() - start, answer

    def check_in(self, project: str, model: bytes) -> float:
        self.ask("PUT", project)
        return self.ask("POST", f"{project}/revisions", model)[0]

    def peak_memory(self) -> int:
        return int(Path(f"/proc/{self.process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024

    def storage(self) -> int:
        return sum(path.stat().st_size for path in (self.data / "postgres/base").rglob("*"))


@contextmanager
def serving(data: Path) -> Iterator[Server]:
    arguments = [command, "serve", "--data", str(data), "--port", "0"]
    environment = {**os.environ, "IFC_ADMIN_TOKEN": "benchmark"}
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment, text=True
    ) as it:
        try:
            yield Server(it, data)
        finally:
            it.terminate()


def scattered_number(found: re.Match[bytes]) -> bytes:
    return b"#%d" % (int(found[1]) * 1_000_003 % 9_999_991) if found[1] else found[0]


with tempfile.TemporaryDirectory() as name:
    folder, text = Path(name), small.read_bytes()
    with serving(folder / "data") as server:
        print(f"\nifc serve on {len(text) / 1e6:.0f} MB; median of {rounds}")
        first, before = server.check_in("first", text), server.storage()
        ours = statistics.median(server.check_in(f"p{turn}", text) for turn in range(rounds))
        print(f"  check-in {ours:.2f} s; the first, which makes the tables, {first:.2f} s")
        print(f"  storage {(server.storage() - before) / rounds / len(text):.1f} x file size")
        for view in ("", *VIEWS):
            runs = [server.ask("GET", f"p0/revisions/1/file?{view and 'view='}{view}") for _ in range(rounds)]
            print(f"  check-out {view or 'whole':20}{statistics.median(run[0] for run in runs):6.2f} s")
        for count in (1, 100, 1000):
            edited = re.sub(rb"(IFCPROPERTYSINGLEVALUE\(')", rb"\1Edited ", text, count=count)
            server.check_in(f"e{count}", text)
            before, seconds = server.storage(), server.ask("POST", f"e{count}/revisions", edited)[0]
            print(f"  {count:4} instances edited: {seconds:.2f} s, {(server.storage() - before) / 1000:.0f} kB more")
        renumbered = re.sub(rb"'[^']*'|#(\d+)", scattered_number, text)
        before, seconds = server.storage(), server.ask("POST", "first/revisions", renumbered)[0]
        print(f"  renumbered: {seconds:.2f} s, {(server.storage() - before) / len(text):.2f} x file size more")
        part = server.ask("GET", "p0/revisions/1/file?view=structural")[1].replace(b"Basic Wall", b"Edited", 1)
        print(f"  merge of an edited view {server.ask('POST', 'p0/revisions?base=1&view=structural', part)[0]:.2f} s")
    with serving(folder / "data") as server:
        size, seconds = large.stat().st_size, server.check_in("large", large.read_bytes())
        print(f"  {size / 1e6:.0f} MB: check-in {seconds:.2f} s, memory {server.peak_memory() / size:.1f} x file size")
        seconds = server.ask("GET", "large/revisions/1/file")[0]
        print(f"  then check-out {seconds:.2f} s, memory {server.peak_memory() / size:.1f} x file size", flush=True)
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", EXPORT, small, folder / "export.sqlite"], check=True)
    theirs = time.perf_counter() - start
    print(f"  Ifc2Sql, one run, {theirs:.1f} s: {theirs / ours:.1f}x a check-in, {theirs / first:.1f}x the first")

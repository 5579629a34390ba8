"""Usage: validation.py IFC MODEL...: `ifc validate` has the same findings as IfcOpenShell's validator."""

import json
import subprocess
import sys

from findings import Finding, findings


def comparable(found: set[Finding]) -> set[Finding]:
    """The two name an inherited attribute by different entities, so only the part after the dot counts."""
    return {(number, rule.rpartition(".")[2]) for number, rule in found}


if __name__ == "__main__":
    total = 0
    for path in sys.argv[2:]:
        report = json.loads(
            subprocess.run([sys.argv[1], "validate", path, "--json"], capture_output=True, check=False).stdout
        )
        ours = comparable({(finding["id"], finding["rule"]) for finding in report["findings"]})
        theirs = comparable(findings(path))
        assert report["rules_checked"] and ours == theirs, (path, ours - theirs, theirs - ours)
        total += len(ours)
    assert total > 0
    print(f"{total} findings agree")

"""IfcOpenShell's findings on a model, in a form that can be compared."""

import ast
from functools import cache
from types import SimpleNamespace
from typing import Any

import ifcopenshell
import ifcopenshell.validate
from _pytest.assertion import rewrite
from ifcopenshell.express import rule_executor

# IfcOpenShell compiles all of a schema's rules for each model, which takes seconds. This makes it do so once.
vars(rule_executor).update(ast=SimpleNamespace(parse=cache(ast.parse)), compile=cache(compile))
vars(rewrite).update(rewrite_asserts=cache(rewrite.rewrite_asserts))

Finding = tuple[int | None, str]


def key(statement: dict[str, Any]) -> Finding:
    instance = statement.get("instance")
    number = instance.id() if isinstance(instance, ifcopenshell.entity_instance) else None
    return number or None, str(statement.get("attribute") or statement["message"])


def findings(path: str) -> set[Finding]:
    """The instance and the rule or attribute of each finding, with rules on."""
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(path, logger, express_rules=True)
    return set(map(key, logger.statements))

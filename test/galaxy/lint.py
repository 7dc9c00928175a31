"""Lints tool files with Galaxy's own linters, its XML schema among them. A warning fails."""

import sys

from galaxy.tool_util.lint import get_lint_context_for_tool_source
from galaxy.tool_util.parser import get_tool_source


def faults_of(file: str) -> list[str]:
    # The tools name no EDAM terms, and that linter needs another package.
    context = get_lint_context_for_tool_source(get_tool_source(file), skip_types=["EDAMTermsValid"])
    return [f"{file}: {message}" for message in context.error_messages + context.warn_messages]


faults = [fault for file in sys.argv[1:] for fault in faults_of(file)]
print("\n".join(faults) or f"{len(sys.argv) - 1} tool files are clean.")
sys.exit(1 if faults else 0)

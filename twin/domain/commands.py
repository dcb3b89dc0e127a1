"""Commands that are printed for the user to type."""

from __future__ import annotations

import re
import shlex
import sys


def quoted(argument: object) -> str:
    """As this system's shell takes it. Windows' command prompt knows only double quotes."""
    text = str(argument)
    if sys.platform != "win32":
        return shlex.quote(text)
    if re.fullmatch(r"[\w.:/\\-]+", text):
        return text
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'

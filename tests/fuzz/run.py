"""Fuzz the readers, guided by coverage. It needs the extra `fuzz`, on Linux or macOS.

    python -m tests.fuzz.run [TARGET]... [--seconds 60] [--folder runs/fuzz]

Each target keeps its corpus and its findings in the folder. To see a finding's traceback, give `--replay FILE`.
"""

import argparse
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

MOST_SECONDS, MOST_MB, MOST_BYTES = 20, 2000, 2000
INSTRUMENTED = ("twin.tables", "twin.scenario", "twin.live.observed", "twin.roads.addresses")
WORDS = ("1e308", "1e-320", "-0", "999999999", "nan", "inf", "null", "#N/A", "Total", "24:00", "9999-12-31", "[]", "{}")


def fuzz(name, seconds, folder):
    """A crash is noted once for each line that raises, and the search goes on. A hang or a flood of memory ends it."""
    import atheris

    with atheris.instrument_imports(include=["twin"], exclude=uninstrumented()):
        from tests.fuzz import targets

    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    (scratch := folder / "scratch").mkdir(exist_ok=True)
    targets.prepare(scratch)
    for number, seed in enumerate(targets.TARGETS[name].seeds):
        (corpus / f"seed-{number}").write_text(seed, encoding="utf-8")
        targets.attempt(name, seed.encode(), scratch)  # so that imports do not count against the cap on time
    (folder / "words").write_text("".join(f'"{word}"\n' for word in WORDS))

    def attempt(data):
        try:
            targets.attempt(name, data, scratch)
        except Exception as error:
            line = traceback.extract_tb(error.__traceback__)[-1]
            finding = folder / f"crash-{type(error).__name__}-{Path(line.filename).stem}-{line.lineno}"
            if not finding.exists():
                finding.write_bytes(data)

    caps = {"max_total_time": seconds, "timeout": MOST_SECONDS, "rss_limit_mb": MOST_MB, "max_len": MOST_BYTES}
    flags = caps | {"artifact_prefix": f"{folder}/", "dict": folder / "words"}
    atheris.Setup([sys.argv[0], *(f"-{flag}={value}" for flag, value in flags.items()), str(corpus)], attempt)
    atheris.Fuzz()


def uninstrumented():
    root = Path(__file__).parents[2]
    names = (".".join(path.relative_to(root).with_suffix("").parts) for path in (root / "twin").rglob("*.py"))
    return [name for name in names if not name.startswith(INSTRUMENTED)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("targets", nargs="*", help="all of them if absent")
    parser.add_argument("--seconds", type=int, default=60, help="for each target")
    parser.add_argument("--folder", type=Path, default=Path("runs/fuzz"))
    parser.add_argument("--replay", type=Path, help="a finding, in its target's folder")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        return fuzz(options.targets[0], options.seconds, options.folder)

    from tests.fuzz import targets

    if options.replay:
        with tempfile.TemporaryDirectory() as scratch:
            targets.prepare(Path(scratch))
            was_read = targets.attempt(options.replay.parent.name, options.replay.read_bytes(), Path(scratch))
        return print("read" if was_read else "refused")
    if unknown := set(options.targets) - set(targets.TARGETS):
        parser.error(f"no target {', '.join(unknown)}; choose from {', '.join(targets.TARGETS)}")
    failed = [
        not run_apart(name, options.seconds, options.folder / name) for name in options.targets or targets.TARGETS
    ]
    return int(any(failed))


def run_apart(name, seconds, folder):
    """The fuzzer ends its process, so each target gets its own. Returns whether nothing was found."""
    command = [sys.executable, "-m", "tests.fuzz.run", name, "--child", f"--seconds={seconds}", f"--folder={folder}"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    findings = [path for kind in ("crash", "timeout", "oom") for path in folder.glob(f"{kind}-*")]
    print(f"{name}: {done.stderr.strip().splitlines()[-1]}", *findings, sep="\n  ", flush=True)
    return not (findings or done.returncode)


if __name__ == "__main__":
    sys.exit(main())

"""Run the benchmarks, or those named, and write build/benchmarks.json."""

import json
import os
import platform
import re
import sys
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).parent


def processor() -> str:
    """Its name and its vector instructions, which several ratios depend on."""
    from numpy._core._multiarray_umath import __cpu_features__ as features

    described = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", described.read_text()) if described.exists() else None
    names = {"AVX2": "AVX2", "AVX512F": "AVX-512", "ASIMD": "NEON", "SVE": "SVE"}
    vectors = ", ".join(name for key, name in names.items() if features.get(key)) or "none known"
    limited = f"; numba compiles for {cpu}" if (cpu := os.environ.get("NUMBA_CPU_NAME")) else ""
    name = found[1] if found else platform.machine()
    return f"{name}, {os.cpu_count()} cores; vector instructions: {vectors}{limited}"


def main(names: list[str]) -> int:
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):  # before any of them is imported
        os.environ[f"{library}_NUM_THREADS"] = "1"
    modules = [import_module(f"cases.{path.stem}") for path in sorted((HERE / "cases").glob("*.py"))]
    rows, machine = [], processor()
    print(machine, flush=True)
    for name, case in (pair for module in modules for pair in module.CASES.items()):
        if names and name not in names:
            continue
        row = case()
        ratio = row.peer_s / row.ours_s
        met = row.accurate and ratio >= (row.target or 0)
        rows.append({"name": name, "ratio": round(ratio, 3), "met": bool(met), **asdict(row), "on": machine})
        times = f"ours {1000 * row.ours_s:.4g} ms, {row.peer} {1000 * row.peer_s:.4g} ms"
        print(f"{name:22} {ratio:8.2f}  target {row.target}{'' if met else ' MISSED'}; {times}", flush=True)
        print(f"{'':32} {row.agreement}", flush=True)
    if not names:
        output = HERE.parent / "build" / "benchmarks.json"
        output.parent.mkdir(exist_ok=True)
        output.write_text(json.dumps(rows, indent=1, default=bool))
    return 0 if rows and all(row["met"] for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

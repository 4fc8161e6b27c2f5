"""A generation of whole synthesis runs, beside the first release's and between the pools."""

import json
from pathlib import Path
from statistics import geometric_mean

from benchmarks.released import run_python, trees
from benchmarks.timing import print_ratio
from dalex_cli.domains.synthesis.problems.suite import IN_PAPER

GENERATIONS = 150
GENERAL_GENERATIONS = 40
"""Its runs end within a few generations, so these are several runs too."""
CONTESTANTS = {
    "released": ("released", {}),
    "paper": ("today", {}),
    "general": ("today", {"pool": "general"}),
}
DOWNSAMPLED = "pig-latin"
TARGET_MEGABYTES = 1000


def measure(tree: Path, problem: str, settings: dict) -> dict[str, float]:
    script = Path(__file__).with_name("synthesis_runs.py")
    least = GENERAL_GENERATIONS if "pool" in settings else GENERATIONS
    return json.loads(run_python(tree, script, problem, str(least), json.dumps(settings)))


def main() -> None:
    with trees() as folders:
        found: dict[str, list] = {name: [] for name, it in CONTESTANTS.items() if it[0] in folders}
        print("Milliseconds a generation:", *found, sep="\t")
        for problem in IN_PAPER:
            for name, results in found.items():
                tree, settings = CONTESTANTS[name]
                results.append(measure(folders[tree], problem, settings))
            row = (f"{1000 * results[-1]['seconds']:.1f}" for results in found.values())
            print(f"{problem:26}", *row, sep="\t", flush=True)
        whole, tenth = (
            measure(
                folders["today"],
                DOWNSAMPLED,
                {"downsample": it, "generations": int(GENERATIONS * it)},
            )
            for it in (1.0, 0.1)
        )
    mean = {name: geometric_mean(it["seconds"] for it in found[name]) for name in found}
    if "released" in mean:
        print_ratio(
            "the paper's pool, as fast as in the first release", mean["released"] / mean["paper"], 3
        )
    print(f"the general pool takes {mean['general'] / mean['paper']:.2f}x as long (at most 3x)")
    print_ratio(
        f"{DOWNSAMPLED}, as fast on a tenth of the cases", whole["seconds"] / tenth["seconds"]
    )
    peak = max(it["megabytes"] for it in [*found["paper"], *found["general"], whole, tenth])
    print(f"peak memory: {peak:.0f} MB (at most {TARGET_MEGABYTES})")


if __name__ == "__main__":
    main()

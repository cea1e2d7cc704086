"""Print the tables of docs/benchmarks.md: all of them, or those named on the command line."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks import guides, quality, questions, sites, speed

TABLES = {
    "methods": quality.methods,
    "stages": quality.stages,
    "drawn": quality.drawn,
    "wide_gaps": quality.wide_gaps,
    "hardware": quality.hardware,
    "questions": questions.reference,
    "questions_drawn": questions.drawn,
    "sites": sites.fronts,
    "sites_every_10_cm": sites.every_10_cm,
    "guides": guides.reference,
    "guides_drawn": guides.drawn_rooms,
    "guides_peers": guides.peers,
    "guides_speed": speed.guides,
    "release": speed.release,
    "loss": speed.loss,
    "shipped": speed.shipped,
    "scaling": speed.scaling,
    "drops": speed.drops,
    "scoring": speed.scoring,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - TABLES.keys():
        sys.exit(f"There is no benchmark {min(unknown)!r}. Choose from: {', '.join(TABLES)}.")
    for name in sys.argv[1:] or TABLES:
        print(f"\n## {name}\n")
        for number, row in enumerate(TABLES[name]()):
            if number == 0:
                print(f"| {' | '.join(row)} |\n|{' --- |' * len(row)}")
            print(f"| {' | '.join(row.values())} |", flush=True)

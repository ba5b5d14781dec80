"""Does `--match lhc` work on pp generators other than PYTHIA 8? Prints one table.

    scripts/python scripts/other_generators.py TABLE.csv

TABLE.csv is ATLAS's, as for scripts/atlas.py.
"""

import argparse
from pathlib import Path
from typing import Any

import correlation
import numpy as np
import protons
import weighing
from atlas import misfit_cell
from common import table_of_columns, use_module
from correlation import ATLAS
from generators import Sample
from matching import LHC_PEAK, effective_share, excess, parameters
from studies import chunks, show
from targets import ATLAS_BINS, atlas_keywords, read_atlas

GENERATORS = {"PYTHIA 6.428": "pythia6", "SIBYLL 2.3d": "sibyll"}
LHC, TABLE = "`--match lhc`", "`--match` to the table"


def column(generator: str, args: argparse.Namespace) -> dict[str, str]:
    import beweight

    sample, work, data = Sample(generator, "pp", 7000.0), args.work, read_atlas(args.table)
    fitted = chunks(sample, args.fit_events, protons.TEST_CHUNK)
    tested = chunks(sample, args.events, protons.TEST_CHUNK, len(fitted) + 1)
    params = weighing.fit(fitted, {LHC: {"match": "lhc"}, TABLE: atlas_keywords(args.table)}, work)
    counts = correlation.count(tested, ATLAS, work)

    def misfit(factors: Any) -> str:
        return misfit_cell(correlation.delta(counts, factors), data, ATLAS_BINS)

    factors = weighing.factors(tested, params, work)
    return {
        "misfit, no correlations": misfit(np.ones(args.events)),
        f"{LHC}: b, R (fm), α": parameters(beweight.Params(params[LHC]).data["fit"]),
        f"{LHC}: excess": show(*excess(counts, factors[LHC], "lhc", LHC_PEAK)),
        f"{LHC}: effective share": effective_share(factors[LHC]),
        f"{LHC}: misfit": misfit(factors[LHC]),
        f"{TABLE}: misfit": misfit(factors[TABLE]),
    }


def main() -> None:
    parser = protons.parser(__doc__, events=100_000, fit_events=100_000)
    parser.add_argument("table", type=Path)
    args = parser.parse_args()
    use_module()
    print(table_of_columns({name: column(key, args) for name, key in GENERATORS.items()}))


if __name__ == "__main__":
    main()

"""Does `--match lhc` work on pp generators other than PYTHIA 8? Prints one table.

    scripts/python scripts/studies/lhc_on_other_generators.py TABLE.csv

TABLE.csv is ATLAS's, as for scripts/studies/atlas.py.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common.generators import Sample
from common.project import table_of_columns, use_module

from studies.atlas import PEAK_BINS, misfit_cell
from studies.helpers import pair_counts, pp_models, stored_results
from studies.helpers.cases import LHC_TARGET, SMALL_CHUNK, effective_share
from studies.helpers.chunks import chunks, show
from studies.helpers.pair_counts import ATLAS
from studies.targets import atlas_keywords, read_atlas

GENERATORS = {"PYTHIA 6.428": "pythia6", "SIBYLL 2.3d": "sibyll"}
LHC, TABLE = "`--match lhc`", "`--match` to the table"


def column(generator: str, args: argparse.Namespace) -> dict[str, str]:
    sample, work, data = Sample(generator, "pp", 7000.0), args.work, read_atlas(args.table)
    fitted = chunks(sample, args.fit_events, SMALL_CHUNK)
    tested = chunks(sample, args.events, SMALL_CHUNK, len(fitted) + 1)
    params = stored_results.fit(
        fitted, {LHC: {"match": "lhc"}, TABLE: atlas_keywords(args.table)}, work
    )
    counts = pair_counts.count(tested, ATLAS, work)

    def misfit(factors: Any) -> str:
        return misfit_cell(pair_counts.delta(counts, factors), data, PEAK_BINS)

    weights = stored_results.factors(tested, params, work)
    factors = {label: found["BE_SW"] for label, found in weights.items()}
    return {
        "misfit, no correlations": misfit(np.ones(args.events)),
        f"{LHC}: peak over the target's": show(*LHC_TARGET.excess(counts, factors[LHC])),
        f"{LHC}: effective share": effective_share(factors[LHC]),
        f"{LHC}: misfit": misfit(factors[LHC]),
        f"{TABLE}: misfit": misfit(factors[TABLE]),
    }


def main() -> None:
    parser = pp_models.parser(__doc__, events=100_000, fit_events=100_000)
    parser.add_argument("table", type=Path)
    args = parser.parse_args()
    use_module()
    print(table_of_columns({name: column(key, args) for name, key in GENERATORS.items()}))


if __name__ == "__main__":
    main()

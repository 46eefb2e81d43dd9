"""`ahsync misses`: the flights of a result that a small move of their own would connect."""

import json
from argparse import Namespace

from ahsync.cli.terminal import say
from ahsync.cli.verdict import introduce, show_worded
from ahsync.reports import result_tables, summary, words
from ahsync.storage.results import read_result


def run(args: Namespace) -> None:
    result = read_result(args.result)
    if args.json:
        about = {"synthetic": result.source.synthetic, "caveat": words.NEAR_MISS_CAVEAT}
        print(json.dumps(about | {"flights": result.near_misses.to_dicts()}, indent=2))
        return
    introduce(result.source)
    say(summary.near_misses(result) or "Every flight is served.")
    table = result_tables.near_misses(result)
    if table.frame.height:
        show_worded(table, most=table.frame.height)
        say(words.NEAR_MISS_CAVEAT)

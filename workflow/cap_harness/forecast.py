"""What a workflow run may cost, said before it starts."""

from cap_harness.plan import Cell, Plan, Variant

# Upper estimates of what is stored: a binary stream, and a vertex in a JSON answer.
_BYTES_PER_INCIDENCE, _BYTES_PER_UPDATE, _BYTES_PER_ANSWERED_VERTEX = 4, 20, 9
_ARCHIVE_MEGABYTES = 300  # for a download whose size the catalogue does not give


def forecast(plan: Plan) -> str:
    cells, repetitions = list(plan.runnable.values()), len(plan.repetitions)
    hours = sum(map(plan.time_limit, cells)) * repetitions / 3600
    lines = [
        f"Preset {plan.config['preset']}: {len(cells) * repetitions:,} runs "
        f"({len(cells):,} cells × {repetitions}); finished ones are kept.",
        f"Worst case, with every run at its limit: {hours:,.1f} hours of timed runs, plus verification.",
        f"Disk: up to {_input_bytes(plan) / 1e9:.1f} GB of downloads and streams, and "
        f"{sum(_answer_bytes(plan, cell) for cell in cells) * repetitions / 1e9:,.1f} GB of records "
        "if every answer were a new set of all vertices.",
    ]
    if plan.missing:
        skipped = (len(plan.cells) - len(cells)) * repetitions
        lines.append(
            f"Offline and not at hand, so {skipped:,} more runs are not run: {', '.join(plan.missing)}."
        )
    if plan.config["preset"] == "paper":
        lines.append("Shorter: --config preset=quick (about an hour) or --config preset=smoke (minutes).")
    return "\n".join(lines)


def _expected(plan: Plan, variant: Variant, figure: str) -> int:
    return int(plan.config["datasets"][variant.dataset].get("expected", {}).get(figure, 0))


def _input_bytes(plan: Plan) -> float:
    entries = [plan.config["datasets"][code] for code in plan.datasets if code not in plan.missing]
    downloads = sum(e.get("download_megabytes", _ARCHIVE_MEGABYTES) for e in entries if "sources" in e)
    streams = sum(
        _expected(plan, variant, "updates")
        * (_BYTES_PER_UPDATE + _BYTES_PER_INCIDENCE * _expected(plan, variant, "rank"))
        for variant in plan.variants.values()
    )
    return float(downloads * 1e6 + streams)


def _answer_bytes(plan: Plan, cell: Cell) -> int:
    queries = (
        _expected(plan, cell.variant, "queries") * cell.variant.query_factor * (cell.query_mode == "sets")
    )
    return queries * _expected(plan, cell.variant, "n") * _BYTES_PER_ANSWERED_VERTEX

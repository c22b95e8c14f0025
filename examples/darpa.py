"""Does an hour's density tell DARPA's attacks? python examples/darpa.py ZIP PLOT; see docs/darpa.md."""

import sys

import pandas as pd
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure

from cap import densest_per_window

ATTACK_ROWS = 50


def area_under_roc(scores: pd.Series, positive: pd.Series) -> float:
    """The chance that an attack hour scores above another hour."""
    hits = positive.sum()
    misses = (~positive).sum()
    return (scores.rank()[positive].sum() - hits * (hits + 1) / 2) / (hits * misses)


def read(path: str) -> pd.DataFrame:
    rows = pd.read_csv(path, names=["source", "target", "time", "label"], dtype=str)
    codes, written = pd.factorize(rows["time"])
    rows["time"] = pd.to_datetime(written, format="%m/%d/%Y-%H:%M", errors="coerce")[codes]
    return rows.dropna(subset="time")


def hourly(rows: pd.DataFrame) -> pd.DataFrame:
    attacks = (rows["label"] != "-").groupby(rows["time"].dt.floor("h"))
    hours = pd.DataFrame({"events": attacks.size(), "attack": attacks.sum() >= ATTACK_ROWS})
    for repeats in ("renew", "count"):
        groups = densest_per_window(rows, bin="1h", epsilon=0, repeats=repeats)
        groups.index = pd.to_datetime(groups["start"])
        hours[repeats] = groups["density"]
        hours["group"] = groups["vertices"]
    return hours


def hours_with_the_hosts(rows: pd.DataFrame, hours: pd.DataFrame) -> pd.Series:
    """Count the attack hours in which the densest group points to an attack, and the busiest pairs do."""
    rows = rows[rows["source"] != rows["target"]]
    ascending = rows["source"] < rows["target"]
    one = rows["source"].where(ascending, rows["target"]).rename("one")
    other = rows["target"].where(ascending, rows["source"]).rename("other")
    traffic = (rows["label"] != "-").groupby([rows["time"].dt.floor("h"), one, other])
    traffic = traffic.agg(connections="size", attacks="sum")
    hits = []
    for hour, group in hours["group"][hours["attack"]].items():
        pairs = traffic.loc[hour].reset_index().sort_values("connections", ascending=False, kind="stable")
        inside = pairs[pairs["one"].isin(group) & pairs["other"].isin(group)]
        busiest = pairs.iloc[0]
        hits.append(
            {
                "mostly attacks in the group": 2 * inside["attacks"].sum() > inside["connections"].sum(),
                "mostly attacks in the busiest pair": 2 * busiest["attacks"] > busiest["connections"],
                "some attack in the group": inside["attacks"].any(),
                "some attack in as many of the busiest pairs": pairs["attacks"].head(len(inside)).any(),
            }
        )
    return pd.DataFrame(hits).sum()


def plot(hours: pd.DataFrame, path: str) -> None:
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    axes = figure.subplots(
        subplot_kw={"yscale": "log", "ylabel": "Connections per host\nin the densest group"}
    )
    for attack, color, label in (
        (False, "0.6", "other hours"),
        (True, "#D55E00", f"{ATTACK_ROWS} or more attack rows"),
    ):
        axes.plot(
            hours["count"][hours["attack"] == attack],
            "x" if attack else ".",
            color=color,
            markersize=4,
            label=label,
        )
    axes.xaxis.set_major_formatter(DateFormatter("%d %b"))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    rows = read(sys.argv[1])
    hours = hourly(rows)
    plot(hours, sys.argv[2])
    print(f"{hours['attack'].sum()} of {len(hours)} hours have attacks")
    for score in ("count", "events", "renew"):
        print(f"area under the ROC curve, by {score}: {area_under_roc(hours[score], hours['attack']):.2f}")
    print(hours_with_the_hosts(rows, hours).to_string())
    print(hours.nlargest(5, "count")[["count", "attack", "group"]].to_string())

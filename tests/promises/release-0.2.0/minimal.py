"""The least that a bot can be, with nothing from Openbell: it joins the away market in every series that it may."""

import json
import sys


def answer(steps: list[dict[str, object]]) -> None:
    print(json.dumps({"steps": steps}), flush=True)


classes = [each for each in json.loads(input())["classes"] if each["role"]]
ours = {series for each in classes for series in each["series"]}
limits = {"period": 5, "volume": 100_000, "percent": 1000, "vega": 100_000, "delta": 100_000}
answer([{"do": "risk", "symbol": each["symbol"], **limits} for each in classes])

for line in sys.stdin:
    answer([
        {"do": "quote", "series": e["series"], "bid": e["bid"], "bid_size": 1, "ask": e["ask"], "ask_size": 1}
        for e in json.loads(line)["events"]
        if e["event"] == "away_quoted" and e["series"] in ours and e["bid"] and e["ask"]
    ])  # fmt: skip

"""Vendors' own files, where a folder of them is at hand."""

import json

import pytest

from emulator.files.loading import load_chain


def test_every_file_gives_its_expected_figures(real_chains):
    for name, expected in json.loads((real_chains / "expected.json").read_text()).items():
        wire = load_chain(real_chains / name).to_wire()
        (only,) = wire["classes"]
        prices = {each["series"]: (float(each["bid"] or 0), float(each["ask"] or 0)) for each in only["series"]}
        assert (len(prices), wire["skipped"]) == (expected["series"], []), name
        assert float(only["underlying_price"] or 0) == pytest.approx(expected["underlying_price"] or 0, abs=0.005), name
        for check in expected["checks"]:
            assert prices[check["symbol"]] == (check["bid"], check["ask"]), name

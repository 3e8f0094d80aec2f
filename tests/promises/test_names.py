from tests.promises.names import offered, released


def test_every_released_name_is_still_offered_and_every_new_one_is_listed():
    now, then = offered(), released()
    assert {
        name: parts - now.get(name, set()) for name, parts in then.items() if name not in now or parts - now[name]
    } == {}
    assert now == then, "run: python -m tests.promises.names"

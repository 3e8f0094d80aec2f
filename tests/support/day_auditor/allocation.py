"""Who should get what at one price (713). Each function returns contracts by interest."""

from collections import Counter


def ceiling(dividend, divisor):
    return -(-dividend // divisor)


def pro_rata(qty, sizes):
    shares, unserved = Counter(), sum(sizes.values())
    for each in sorted(sizes, key=lambda each: (-sizes[each], each.arrival)):
        if sizes[each]:
            shares[each] = min(sizes[each], ceiling(qty * sizes[each], unserved))
            qty, unserved = qty - shares[each], unserved - sizes[each]
    return shares


def tier(qty, sizes, entitled=None, small=False):
    """Priority Customers by arrival, the entitled quote, then pro-rata."""
    shares, rest = Counter(), {each: size for each, size in sizes.items() if size and not each.customer}
    for each in sorted((each for each in sizes if each.customer), key=lambda each: each.arrival):
        shares[each] = min(sizes[each], qty - shares.total())
    if entitled in rest:
        left, total = qty - shares.total(), sum(rest.values())
        size = rest.pop(entitled)
        percent = {0: 100, 1: 60, 2: 40}.get(len(rest), 30)
        shares[entitled] = min(size, left if small else max(ceiling(left * size, total), ceiling(left * percent, 100)))
    return shares + pro_rata(qty - shares.total(), rest)


def allocate(qty, interests, entitled=None, small=False):
    """Displayed size, then hidden reserve."""
    shares = tier(qty, {each: each.shown for each in interests}, entitled, small)
    return shares + tier(qty - shares.total(), {each: each.qty - each.shown for each in interests})

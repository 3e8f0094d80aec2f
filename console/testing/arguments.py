"""A driver's call that trips over an argument of the wrong type says which argument it was."""

import inspect
from collections.abc import Callable
from functools import wraps
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

Driver = TypeVar("Driver", bound=type)
_KINDS: dict[Any, tuple[type, ...]] = {Literal: (str,), float: (int, float), Any: (object,)}


def _kinds(hint: Any) -> tuple[type, ...]:
    """Return the classes of which a value with this annotation is an instance."""
    origin = get_origin(hint)
    if origin in (Union, UnionType):
        return tuple(kind for part in get_args(hint) for kind in _kinds(part))
    return _KINDS.get(origin or hint, (origin or hint,))


def _misfit(method: Callable[..., object], arguments: tuple[object, ...], keywords: dict[str, object]) -> str:
    """Describe the first argument that is not of its declared type, if there is one."""
    signature, hints = inspect.signature(method), get_type_hints(method)
    try:
        given = signature.bind(*arguments, **keywords).arguments
    except TypeError:
        return ""  # Python's own message names the cause.
    for name in (each for each in given if each in hints):
        kinds, kind = _kinds(hints[name]), signature.parameters[name].kind
        values = {name: given[name]} if kind != inspect.Parameter.VAR_KEYWORD else given[name]
        for key, value in values.items():
            for each in value if kind == inspect.Parameter.VAR_POSITIONAL else (value,):
                if not isinstance(each, kinds):
                    wanted = " or ".join(one.__name__.removesuffix("Type") for one in kinds)
                    return f"{method.__name__}: {key} takes {wanted}, not the {type(each).__name__} {each!r:.80}"
    return ""


def _explained(method: Callable[..., object]) -> Callable[..., object]:
    @wraps(method)
    def call(*arguments: object, **keywords: object) -> object:
        __tracebackhide__ = True
        try:
            return method(*arguments, **keywords)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            if misfit := _misfit(method, arguments, keywords):
                raise TypeError(misfit) from error
            raise

    return call


def explaining_arguments(driver: Driver) -> Driver:
    """Types are looked at only once a call has failed, so whatever serves in an argument's place is accepted."""
    for name, member in list(vars(driver).items()):
        if inspect.isfunction(member) and not name.startswith("_"):
            setattr(driver, name, _explained(member))
    return driver

"""Eight 32-bit integers in one vector register, and prefetching.

numba vectorises long loops only, and rows of weights are short. LLVM turns these into whatever
the processor has.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

intrinsic: Any = extending.intrinsic  # Its stubs forget that callers omit the first argument.

LANES = 8
_INT = ir.IntType(32)
_SHORT = ir.IntType(16)
_VECTOR = ir.VectorType(_INT, LANES)
_SHORTS = ir.VectorType(_SHORT, 2 * LANES)
_LINE = ir.VectorType(_INT, 2 * LANES)
_SIXTEEN = _VECTOR([16] * LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()


def padded(width: int) -> int:
    """`width` rounded up to whole vectors."""
    return -(-width // LANES) * LANES


def _address(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    """The address of `count` items of a flat array, checked if NUMBA_BOUNDSCHECK is set."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    if context.enable_boundscheck:
        for index in (arguments[1], builder.add(arguments[1], arguments[1].type(count - 1))):
            with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, array.nitems)):
                context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.gep(array.data, [arguments[1]])


def _vector_address(
    context: Any, builder: Any, signature: Any, arguments: Any, kind: Any = _VECTOR
) -> Any:
    address = _address(context, builder, signature, arguments, kind.count)
    return builder.bitcast(address, kind.as_pointer())


def _splat(builder: Any, value: Any, kind: Any = _VECTOR) -> Any:
    first = builder.insert_element(kind(None), value, _INT(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT, kind.count)(None))


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """`array[start : start + 8]` of a flat int32 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_vector_address(context, builder, signature, arguments), align=4)

    return _lanes(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """`array[start : start + 8] = lanes`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _vector_address(context, builder, signature, arguments)
        builder.store(arguments[2], address, align=4)

    return types.void(array, types.intp, lanes), generate


@intrinsic
def zeros(typing: Any) -> Any:
    """Zero in every lane."""
    return _lanes(), lambda context, builder, signature, arguments: _VECTOR(None)


@intrinsic
def plus(typing: Any, left: Any, right: Any) -> Any:
    """`left + right`."""
    return _lanes(left, right), lambda context, builder, signature, pair: builder.add(*pair)


@intrinsic
def leading(typing: Any, lanes: Any, count: Any) -> Any:
    """The first `count` lanes, and zero in the rest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kept = builder.icmp_signed("<", _VECTOR(list(range(LANES))), _splat(builder, arguments[1]))
        return builder.select(kept, arguments[0], _VECTOR(None))

    return _lanes(lanes, types.int32), generate


@intrinsic
def matching(typing: Any, lanes: Any, fingerprint: Any) -> Any:
    """The high half of each lane whose low half is `fingerprint`, and zero in the rest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low = builder.and_(arguments[0], _VECTOR([0xFFFF] * LANES))
        kept = builder.icmp_signed("==", low, _splat(builder, arguments[1]))
        return builder.select(kept, builder.ashr(arguments[0], _SIXTEEN), _VECTOR(None))

    return _lanes(lanes, types.int32), generate


@intrinsic
def matching_pairs(typing: Any, array: Any, start: Any, fingerprint: Any) -> Any:
    """`array[start : start + 16]` is sixteen int16 fingerprints and then their weights.

    Each lane gets whichever of two neighbouring weights has this fingerprint, or zero.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        line = _vector_address(context, builder, signature, arguments, _LINE)
        line = builder.bitcast(line, _SHORTS.as_pointer())
        prints, weights = (builder.load(builder.gep(line, [_INT(n)]), align=4) for n in range(2))
        kept = builder.icmp_signed("==", prints, _splat(builder, arguments[2], _SHORTS))
        pairs = builder.bitcast(builder.select(kept, weights, _SHORTS(None)), _VECTOR)
        return builder.ashr(builder.or_(pairs, builder.shl(pairs, _SIXTEEN)), _SIXTEEN)

    return _lanes(array, types.intp, types.int16), generate


@intrinsic
def fold(typing: Any, left: Any, right: Any) -> Any:
    """`left[:4] + left[4:]`, followed by `right[:4] + right[4:]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        masks = (_VECTOR([n + half for n in (0, 1, 2, 3, 8, 9, 10, 11)]) for half in (0, 4))
        return builder.add(*(builder.shuffle_vector(*arguments, mask) for mask in masks))

    return _lanes(left, right), generate


def emit_prefetch(builder: Any, pointer: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    read, keep, data = _INT(0), _INT(3), _INT(1)
    builder.call(function, [builder.bitcast(pointer, cgutils.voidptr_t), read, keep, data])


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring `array.flat[index]` into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        emit_prefetch(builder, _address(context, builder, signature, arguments, 1))

    return types.void(array, types.intp), generate

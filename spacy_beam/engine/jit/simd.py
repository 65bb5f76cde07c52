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
_VECTOR = ir.VectorType(_INT, LANES)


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


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, _INT(0))
    return builder.shuffle_vector(first, first, _VECTOR(None))


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """`array[start : start + 8]` of a flat int32 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_vector_address(context, builder, signature, arguments), align=4)

    return _lanes(array, types.intp), generate


@intrinsic
def load_half(typing: Any, array: Any, start: Any) -> Any:
    """`array[start : start + 4]` and four zeros. It straddles two lines of the cache less often."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        half = ir.VectorType(_INT, LANES // 2)
        items = builder.load(_vector_address(context, builder, signature, arguments, half), align=4)
        return builder.shuffle_vector(items, half(None), _VECTOR(list(range(LANES))))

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
        high = builder.ashr(arguments[0], _VECTOR([16] * LANES))
        kept = builder.icmp_signed("==", low, _splat(builder, arguments[1]))
        return builder.select(kept, high, _VECTOR(None))

    return _lanes(lanes, types.int32), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring `array.flat[index]` into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, 1)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        read, keep, data = _INT(0), _INT(3), _INT(1)
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), read, keep, data])

    return types.void(array, types.intp), generate

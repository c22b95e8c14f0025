"""C-like structs for numba kernels.

A kernel's whole state is one `Struct`, passed as a single pointer. Its `Vector` fields are indexed
without reference counts or wrap-around tests, so negative indexes and slices do not work on them.
With NUMBA_BOUNDSCHECK=1 every index is checked.
"""

import ctypes
import operator
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, cast, get_args, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model, typeof_impl

Vector: TypeAlias = Any
"""A numpy array in Python and a bare pointer in kernels. Annotate it with its dtype, as below."""
Int8s = Annotated[Vector, np.int8]
Int32s = Annotated[Vector, np.int32]
Int64s = Annotated[Vector, np.int64]


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Vector({item})")


@register_model(_VectorType)
class _VectorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, [("data", types.CPointer(vector.item)), ("length", types.int64)])


@infer_global(len)
@infer_global(operator.getitem)
@infer_global(operator.setitem)
class _VectorTyping(AbstractTemplate):  # type: ignore[misc]
    def generic(self, args: Any, _: Any) -> Any:
        vector = args[0]
        if not isinstance(vector, _VectorType):
            return None
        if self.key is len:
            return types.int64(vector)
        if self.key is operator.setitem:
            return types.none(vector, types.int64, vector.item)
        # Integers widen to int64, so that no kernel does narrow or unsigned arithmetic by accident.
        return (types.int64 if isinstance(vector.item, types.Integer) else vector.item)(vector, types.int64)


def _item_pointer(context: Any, builder: Any, vector: Any, index: Any) -> Any:
    # Loops over vectors are mostly over one edge's few endpoints. LLVM would vectorise and unroll them,
    # which costs far more than it saves; these two attributes are how a function opts out.
    builder.function.attributes.add("noimplicitfloat")
    builder.function.attributes.add("optsize")
    if numba.config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, builder.extract_value(vector, 1))
    return builder.gep(builder.extract_value(vector, 0), [index], inbounds=True)


def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    item = signature.args[0].item
    value = context.unpack_value(builder, item, _item_pointer(context, builder, *args))
    return context.cast(builder, value, item, signature.return_type)


def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    context.pack_value(builder, signature.args[0].item, args[2], _item_pointer(context, builder, *args[:2]))
    return context.get_dummy_value()


lower_builtin(operator.getitem, _VectorType, types.int64)(_read)
lower_builtin(operator.setitem, _VectorType, types.int64, types.Any)(_write)
lower_builtin(len, _VectorType)(lambda context, builder, signature, args: builder.extract_value(args[0], 1))


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, vector: Any, index: Any) -> Any:
    """prefetch(vector, index) starts loading an item into the cache. It does nothing else, for any index."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(
            builder.gep(builder.extract_value(args[0], 0), [args[1]]), cgutils.voidptr_t
        )
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_writing, keep_close, data_cache = map(cgutils.int32_t, (1, 3, 1))
        builder.call(function, [address, for_writing, keep_close, data_cache])
        return context.get_dummy_value()

    return types.none(vector, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def ratio_exceeds(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """ratio_exceeds(a, b, c, d) is a·d > c·b, which is a/b > c/d, without overflow."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        top, bottom, other_top, other_bottom = (builder.sext(value, ir.IntType(128)) for value in args)
        return builder.icmp_signed(">", builder.mul(top, other_bottom), builder.mul(other_top, bottom))

    return types.boolean(*[types.int64] * 4), generate


class _StructType(types.Record):  # type: ignore[misc]
    """A record that may hold vectors, which numpy has no dtype for."""

    @property
    def dtype(self) -> Any:
        return np.dtype((np.void, self.size))


register_model(_StructType)(models.RecordModel)


class _VectorField:
    """Stores an array's address and length in the struct, and keeps the array alive.

    With no `__get__`, reading the field is a plain look-up in the instance's dictionary.
    """

    def __init__(self, name: str, dtype: Any) -> None:
        self.name, self.dtype = name, np.dtype(dtype)

    def __set__(self, struct: Any, array: Any) -> None:
        if array.dtype != self.dtype or array.ndim != 1 or not array.flags.c_contiguous:
            raise TypeError(f"{self.name} must be a flat, contiguous array of {self.dtype}")
        struct.__dict__[self.name] = array
        setattr(struct, f"_{self.name}", (array.ctypes.data, len(array)))


if TYPE_CHECKING:
    from _ctypes import _UnionType
else:
    _UnionType = type(ctypes.Union)


class _StructMeta(_UnionType):
    """Lays a class's annotated fields out for ctypes and, identically, for numba."""

    def __init__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> None:
        super().__init__(name, bases, namespace)
        hints = get_type_hints(cls, include_extras=True)
        if not hints:
            return
        layout: list[tuple[str, Any]] = []
        members, cls._empty_vectors = [], {}
        for field, hint in hints.items():
            if hint in (int, float):
                stored, scalar = (
                    (ctypes.c_int64, types.int64) if hint is int else (ctypes.c_double, types.float64)
                )
                layout.append((field, stored))
                members.append((field, scalar))
            else:
                dtype = get_args(hint)[1]
                layout.append((f"_{field}", ctypes.c_uint64 * 2))
                members.append((field, _VectorType(numba.from_dtype(np.dtype(dtype)))))
                setattr(cls, field, _VectorField(field, dtype))
                cls._empty_vectors[field] = np.zeros(0, dtype)
        # numba reads a buffer's format on every call. A structure's is long; a union's is one letter.
        cls._anonymous_ = ["_layout"]
        cls._fields_ = [("_layout", type("Layout", (ctypes.Structure,), {"_fields_": layout}))]
        cls._declared = tuple(hints)
        fields = [
            (field, {"type": member, "offset": getattr(cls, stored_name).offset, "alignment": 8})
            for (field, member), (stored_name, _) in zip(members, layout, strict=True)
        ]
        record = _StructType(fields, ctypes.sizeof(cast(Any, cls)), True)
        typeof_impl.register(cls)(lambda value, context: record)


class Struct(ctypes.Union, metaclass=_StructMeta):
    """The base of a C-like struct that Python and kernels share.

    Subclass it once, with fields annotated `int`, `float` or as a Vector; give their values by keyword.

    Numbers start at 0 and vectors empty. Assign a larger array to a vector to grow it between kernel calls.
    """

    def __init__(self, **values: Any) -> None:
        vars(self).update(self._empty_vectors)  # their address and length are already 0
        self.__setstate__(values)

    def __setstate__(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            if name not in self._declared:
                raise TypeError(f"{type(self).__name__} has no field {name!r}")
            setattr(self, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy must point at its own arrays, so it is rebuilt field by field and not from the bytes.
        return type(self), (), {name: getattr(self, name) for name in self._declared}

    @property
    def data(self) -> "Struct":
        """The struct itself, as numba looks here for a record's bytes. No field can have this name."""
        return self

    @property
    def nbytes(self) -> int:
        """The size of all its arrays."""
        return sum(array.nbytes for array in self.__dict__.values())

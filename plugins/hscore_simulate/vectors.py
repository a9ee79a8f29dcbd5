"""Vectors of numbers inside compiled code, with the arithmetic of NumPy arrays.

Numba does not find vector instructions for short rows by itself. A function marked `vectorised`
runs once, while Numba compiles its caller, and each operation in it emits one LLVM instruction.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

DOUBLE, SINGLE = ir.DoubleType(), ir.FloatType()
BYTE, SHORT, INT, LONG = (ir.IntType(bits) for bits in (8, 16, 32, 64))


class Vector:
    """Numbers in a register. A scalar is a vector of one. Integers wrap round."""

    def __init__(self, builder: Any, value: Any) -> None:
        if not isinstance(value.type, ir.VectorType):
            empty = ir.Constant(ir.VectorType(value.type, 1), None)
            value = builder.insert_element(empty, value, INT(0))
        self.builder, self.value = builder, value
        self.kind, self.size = value.type.element, value.type.count
        self.is_whole = isinstance(self.kind, ir.IntType)

    def _new(self, value: Any) -> "Vector":
        return Vector(self.builder, value)

    def _operand(self, other: "Vector | Sequence[int] | float") -> Any:
        """A number or a scalar is repeated to this vector's size."""
        if isinstance(other, Sequence):
            return ir.Constant(self.value.type, list(other))
        if not isinstance(other, Vector):
            return ir.Constant(self.value.type, [other] * self.size)
        return other.value if other.size == self.size else other.pick([0] * self.size).value

    def _combine(self, whole: str, real: str, other: "Vector | Sequence[int] | float") -> "Vector":
        instruction = getattr(self.builder, whole if self.is_whole else real)
        return self._new(instruction(self.value, self._operand(other)))

    def __add__(self, other: "Vector | Sequence[int] | float") -> "Vector":
        return self._combine("add", "fadd", other)

    def __sub__(self, other: "Vector | float") -> "Vector":
        return self._combine("sub", "fsub", other)

    def __mul__(self, other: "Vector | float") -> "Vector":
        return self._combine("mul", "fmul", other)

    def __truediv__(self, other: "Vector | float") -> "Vector":
        return self._combine("sdiv", "fdiv", other)

    def __xor__(self, other: "Vector | int") -> "Vector":
        return self._combine("xor", "", other)

    def __and__(self, other: "Vector | int") -> "Vector":
        return self._combine("and_", "", other)

    def __rshift__(self, bits: int) -> "Vector":
        return self._combine("ashr", "", bits)

    def __lt__(self, other: "Vector | float") -> "Vector":
        """Integers are compared as unsigned."""
        compare = self.builder.icmp_unsigned if self.is_whole else self.builder.fcmp_ordered
        return self._new(compare("<", self.value, self._operand(other)))

    def where(self, condition: "Vector", other: "Vector | float") -> "Vector":
        return self._new(self.builder.select(condition.value, self.value, self._operand(other)))

    def at_least(self, other: "Vector") -> "Vector":
        return self.where(self._new(self._operand(other)) < self, other)

    def at_most(self, other: "Vector") -> "Vector":
        return self.where(self < other, other)

    def llvm(self, name: str, *others: "Vector | float") -> "Vector":
        """One of LLVM's built-in functions."""
        operands = [self.value, *map(self._operand, others)]
        signature = ir.FunctionType(self.value.type, [self.value.type] * len(operands))
        full_name = f"llvm.{name}.v{self.size}{self.kind.intrinsic_name}"
        function = cgutils.get_or_insert_function(self.builder.module, signature, full_name)
        return self._new(self.builder.call(function, operands))

    def to(self, kind: Any) -> "Vector":
        if isinstance(kind, ir.IntType):
            resize = "sext" if self.is_whole and kind.width > self.kind.width else "trunc"
            instruction = resize if self.is_whole else "fptosi"
        else:
            instruction = "sitofp" if self.is_whole else "fptrunc"
        return self._new(
            getattr(self.builder, instruction)(self.value, ir.VectorType(kind, self.size))
        )

    def pick(self, lanes: Iterable[int], then: "Vector | None" = None) -> "Vector":
        """Some lanes of this vector, and of another that follows it."""
        chosen = list(lanes)
        mask = ir.Constant(ir.VectorType(INT, len(chosen)), chosen)
        return self._new(self.builder.shuffle_vector(self.value, (then or self).value, mask))

    def fold(self, combine: Callable[["Vector", "Vector"], "Vector"] = __add__) -> "Vector":
        """The sum of the lanes, in one fixed order so that all processors give the same bits."""
        size = min(self.size, 4)
        folded = self.pick(range(size))
        for start in range(size, self.size, size):
            folded = combine(folded, self.pick(range(start, start + size)))
        while size := size // 2:
            folded = combine(folded.pick(range(size)), folded.pick(range(size, 2 * size)))
        return folded

    def bits(self) -> "Vector":
        """A vector of conditions as the bits of one number."""
        packed = self.builder.bitcast(self.value, ir.IntType(self.size))
        return self._new(self.builder.zext(packed, LONG))

    def scalar(self) -> Any:
        return self.builder.extract_element(self.value, INT(0))


class Memory:
    """A contiguous array, addressed as if it were flat."""

    def __init__(self, builder: Any, start: Any, itemsize: int) -> None:
        self.builder, self.start, self.itemsize = builder, start, itemsize

    def _element(self, index: Vector) -> Any:
        return self.builder.gep(self.start, [index.to(LONG).scalar()])

    def _address(self, index: Vector, size: int) -> Any:
        element = self._element(index)
        return self.builder.bitcast(element, ir.VectorType(element.type.pointee, size).as_pointer())

    def load(self, index: Vector, size: int) -> Vector:
        return Vector(self.builder, self.builder.load(self._address(index, size), align=1))

    def store(self, index: Vector, vector: Vector) -> None:
        self.builder.store(vector.value, self._address(index, vector.size), align=1)

    def prefetch(self, index: Vector) -> None:
        """Start to bring this place into the cache. A place outside the array does no harm."""
        address = self.builder.bitcast(self._element(index), BYTE.as_pointer())
        for_reading, into_every_level, as_data = INT(0), INT(3), INT(1)
        signature = ir.FunctionType(ir.VoidType(), [address.type, INT, INT, INT])
        name = "llvm.prefetch.p0i8"
        function = cgutils.get_or_insert_function(self.builder.module, signature, name)
        self.builder.call(function, [address, for_reading, into_every_level, as_data])


def vectorised(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function callable from kernels, where it returns the Numba type `result`.

    It receives an array as `Memory`, a number as a `Vector` of one, and a tuple as its length:
    that is how a kernel passes a size that must be known when compiling.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def wrapped(kind: Any, value: Any) -> Any:
                if isinstance(kind, types.Array):
                    start = context.make_array(kind)(context, builder, value).data
                    return Memory(builder, start, context.get_abi_sizeof(start.type.pointee))
                if isinstance(kind, types.Integer):
                    value = context.cast(builder, value, kind, types.int64)
                return len(kind) if isinstance(kind, types.BaseTuple) else Vector(builder, value)

            values = cgutils.unpack_tuple(builder, arguments[0])
            found = function(*map(wrapped, signature.args[0], values))
            if isinstance(found, tuple):
                return context.make_tuple(builder, result, [one.scalar() for one in found])
            return context.get_dummy_value() if found is None else found.scalar()

        def typed(_: Any, *kinds: Any) -> Any:
            return result(types.StarArgTuple.from_types(kinds)), generate

        return intrinsic(typed)

    return decorate

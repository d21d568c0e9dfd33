"""Compiles kernels to object code.

numba translates each kernel alone, as a C function that calls the others by name. LLVM then links
them and optimises the whole once. numba's own way of calling would optimise each kernel again
inside every caller, and its cache could be read only by importing numba.
"""

import operator
from collections.abc import Callable, Sequence
from inspect import get_annotations
from typing import Any, get_args

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_global, make_concrete_template

from railgui.compiled.kernels import Kernel
from railgui.compiled.machine import target_machine
from railgui.compiled.memory import fields_of

_WORD = ir.IntType(64)
_ADDRESS = _WORD.as_pointer()
_CHECK = "railgui.check_bounds"
_CHECK_CODE = """
declare void @llvm.trap()
define void @{name}(ptr %table, i64 %index) alwaysinline {{
  %at = getelementptr i64, ptr %table, i64 -1
  %length = load i64, ptr %at
  %outside = icmp uge i64 %index, %length
  %stop = and i1 %outside, {wanted}
  br i1 %stop, label %bad, label %good
bad:
  call void @llvm.trap()
  unreachable
good:
  ret void
}}
"""


def object_code(kernels: Sequence[Kernel], checks_bounds: bool) -> bytes:
    """Return the object code of these kernels, in which the entries have their symbols."""
    # numba also links each kernel for itself, and must find every name. It never runs the result.
    for symbol in (_CHECK, *(kernel.symbol for kernel in kernels)):
        llvm.add_symbol(symbol, 1)
    for kernel in kernels:
        _declare(kernel)
    machine = target_machine()
    whole = llvm.parse_assembly(_CHECK_CODE.format(name=_CHECK, wanted=int(checks_bounds)))
    whole.triple, whole.data_layout = machine.triple, str(machine.target_data)
    for kernel in kernels:
        whole.link_in(llvm.parse_assembly(_translated(kernel)))
    entries = {kernel.symbol for kernel in kernels if kernel.entry}
    for each in (*whole.functions, *whole.global_variables):
        if not each.is_declaration and each.name not in entries:
            each.linkage = "internal"
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = options.loop_unrolling = False
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(whole, passes)
    for each in whole.functions:
        if each.is_declaration and not each.name.startswith("llvm."):
            raise TypeError(f"A kernel needs {each.name}, so it raises or allocates")
    return bytes(machine.emit_object(whole))


def _declare(kernel: Kernel) -> None:
    """Teach numba to call this kernel by its symbol."""
    signature = _signature(kernel)
    template = make_concrete_template(kernel.symbol, kernel, [signature])
    infer_global(kernel, types.Function(template))

    @extending.lower_builtin(kernel, *signature.args)
    def call(context: Any, builder: Any, _: Any, values: Any) -> Any:
        result = context.get_value_type(signature.return_type)
        kind = ir.FunctionType(result, [value.type for value in values])
        callee = cgutils.get_or_insert_function(builder.module, kind, kernel.symbol)
        return builder.call(callee, values)


def _translated(kernel: Kernel) -> str:
    """Return one kernel as LLVM assembly."""
    compiled = numba.cfunc(_signature(kernel), error_model="numpy", _nrt=False)(kernel.function)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    for each in module.functions:
        if each.name == compiled.native_name:
            each.name = kernel.symbol
        elif not each.is_declaration:
            each.linkage = "internal"
    return str(module)


def _signature(kernel: Kernel) -> Any:
    return _numba_type(kernel.result)(*map(_numba_type, kernel.parameters))


def _numba_type(kind: Any) -> Any:
    if simple := {int: types.int64, bool: types.boolean, None: types.void}.get(kind):
        return simple
    return _TableType(_numba_type(*get_args(kind))) if get_args(kind) else _RowType(kind)


class _RowType(types.Type):
    """The address of a `Row` or a `Struct`."""

    def __init__(self, layout: type) -> None:
        self.layout = layout
        self.fields = {name: _numba_type(kind) for name, kind in fields_of(layout).items()}
        super().__init__(f"{layout.__module__}.{layout.__name__}")

    def can_convert_to(self, context: Any, other: Any) -> Any:
        """A subclass begins with the fields of its base, so it can stand for that."""
        is_base = isinstance(other, _RowType) and issubclass(self.layout, other.layout)
        return Conversion.safe if is_base else None

    def tag(self, field: str) -> str:
        """Return a name for a field that a base and its subclasses share."""
        owner = next(each for each in self.layout.__mro__ if field in get_annotations(each))
        return f"{owner.__name__}.{field}"


class _TableType(types.Type):
    """The address of the first item of a `Table`."""

    def __init__(self, item: Any) -> None:
        self.item = item
        self.words = len(item.fields) if isinstance(item, _RowType) else 1
        super().__init__(f"Table[{item}]")


@extending.register_model(_RowType)
@extending.register_model(_TableType)
class _AddressModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _ADDRESS)


@extending.lower_cast(_RowType, _RowType)
def _as_base(context: Any, builder: Any, given: Any, wanted: Any, address: Any) -> Any:
    return address


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _RowType

    def generic_resolve(self, row: _RowType, name: str) -> Any:
        return row.fields.get(name)


def _tagged(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that only accesses with the same name can touch the same memory."""
    node = builder.module.add_metadata
    kind = node([name, node(["railgui"]), _WORD(0)])
    access.set_metadata("tbaa", node([kind, kind, _WORD(0)]))
    return access


def _field(builder: Any, row: _RowType, address: Any, name: str) -> Any:
    return builder.gep(address, [_WORD(list(row.fields).index(name))], inbounds=True)


@extending.lower_getattr_generic(_RowType)
def _get_field(context: Any, builder: Any, row: _RowType, address: Any, name: str) -> Any:
    kind = context.get_value_type(row.fields[name])
    place = builder.bitcast(_field(builder, row, address, name), kind.as_pointer())
    return _tagged(builder, builder.load(place), row.tag(name))


@extending.lower_setattr_generic(_RowType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    row, given = signature.args
    value = context.cast(builder, values[1], given, types.int64)
    _tagged(builder, builder.store(value, _field(builder, row, values[0], name)), row.tag(name))


def _item(builder: Any, table: _TableType, address: Any, index: Any) -> Any:
    check = ir.FunctionType(ir.VoidType(), [_ADDRESS, _WORD])
    builder.call(cgutils.get_or_insert_function(builder.module, check, _CHECK), [address, index])
    return builder.gep(address, [builder.mul(index, _WORD(table.words))], inbounds=True)


@extending.type_callable(operator.getitem)
def _type_of_get_item(context: Any) -> Callable[..., Any]:
    def typer(table: Any, index: Any) -> Any:
        return table.item(table, types.int64) if isinstance(table, _TableType) else None

    return typer


@extending.type_callable(operator.setitem)
def _type_of_set_item(context: Any) -> Callable[..., Any]:
    def typer(table: Any, index: Any, item: Any) -> Any:
        return types.void(table, types.int64, table.item) if isinstance(table, _TableType) else None

    return typer


@extending.lower_builtin(operator.getitem, _TableType, types.int64)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = signature.args[0]
    place = _item(builder, table, *values)
    if isinstance(table.item, _RowType):
        return place
    return _tagged(builder, builder.load(place), "item")


@extending.lower_builtin(operator.setitem, _TableType, types.int64, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table, value = signature.args[0], values[2]
    place = _item(builder, table, *values[:2])
    if isinstance(table.item, _RowType):
        for name in table.item.fields:
            source, target = (_field(builder, table.item, row, name) for row in (value, place))
            word = _tagged(builder, builder.load(source), table.item.tag(name))
            _tagged(builder, builder.store(word, target), table.item.tag(name))
    else:
        _tagged(builder, builder.store(value, place), "item")
    return context.get_dummy_value()

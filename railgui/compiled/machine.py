"""Loads object code into this process with llvmlite, which is far quicker to import than numba."""

import llvmlite.binding as llvm


def target_machine() -> llvm.TargetMachine:
    """Return the machine to compile for: any processor of this kind, so a cache can be shared."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # These are the relocation models with which numba loads its own code.
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(opt=2, reloc=relocation, codemodel="jitdefault", jit=True)


class LoadedCode:
    """Machine code in memory. It can be run as long as this object exists."""

    def __init__(self, object_code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._object_code = object_code
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
        self._engine.finalize_object()

    def address(self, symbol: str) -> int:
        return int(self._engine.get_function_address(symbol))

"""Turns one PTX module into a shared library for the stand-in. Whatever it does not know is an error.

usage: translate.py MODULE.ptx LIBRARY.so
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
TYPES = {"pred": "_Bool", "f32": "float", "f64": "double"}
TYPES |= {f"{kind}{bits}": f"{'' if kind == 's' else 'u'}int{bits}_t" for kind in "bsu" for bits in (8, 16, 32, 64)}

# Each key is an opcode without its type. {0} is the first source, {f} the suffix of <math.h>, {w} the width in bits.
FLOAT = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0} * {1}",
    "div.rn": "{0} / {1}",
    "fma.rn": "fma{f}({0}, {1}, {2})",
    "fma.rn.sat": "fminf(fmaxf(fmaf({0}, {1}, {2}), 0), 1)",
    "neg": "-{0}",
    "abs": "fabs{f}({0})",
    "copysign": "copysign{f}({1}, {0})",
    "sqrt.rn": "sqrt{f}({0})",
    "rcp.rn": "1 / {0}",
    "min": "{0} < {1} || {1} != {1} ? {0} : {1}",
    "max": "{0} > {1} || {1} != {1} ? {0} : {1}",
}
# Approximate instructions lose about as many bits as a card's may, and flush subnormal results to zero.
APPROXIMATE = {
    "ex2.approx.ftz.f32": "rough(exp2f({0}))",
    "lg2.approx.ftz.f32": "floor(log2({0}) * 0x1p22) * 0x1p-22",
    "rcp.approx.ftz.f32": "rough(1 / {0})",
    "div.approx.ftz.f32": "{0} * rough(1 / {1})",
    "sqrt.approx.ftz.f32": "rough(sqrtf({0}))",
    "rcp.approx.ftz.f64": "upper_half(1 / upper_half({0}))",
}
INTEGER = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul.lo": "{0} * {1}",
    "mad.lo": "{0} * {1} + {2}",
    "div": "{1} ? {0} / {1} : -1",
    "rem": "{1} ? {0} % {1} : {0}",
    "neg": "-{0}",
    "abs": "{0} < 0 ? -{0} : {0}",
    "min": "{0} < {1} ? {0} : {1}",
    "max": "{0} > {1} ? {0} : {1}",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "not": "~{0}",
}
PREDICATE = {"and": "{0} & {1}", "or": "{0} | {1}", "xor": "{0} ^ {1}", "not": "!{0}"}
SHIFT = {"shl": "{1} < {w} ? (uint64_t){0} << {1} : 0", "shr": "{1} < {w} ? {0} >> {1} : {0} >> ({w} - 1) >> 1"}
COMPARE = {
    "eq": "{0} == {1}",
    "ne": "({0} < {1} || {0} > {1})",
    "lt": "{0} < {1}",
    "le": "{0} <= {1}",
    "gt": "{0} > {1}",
    "ge": "{0} >= {1}",
    "lo": "{0} < {1}",
    "ls": "{0} <= {1}",
    "hi": "{0} > {1}",
    "hs": "{0} >= {1}",
    "equ": "!({0} < {1} || {0} > {1})",
    "neu": "{0} != {1}",
    "ltu": "!({0} >= {1})",
    "leu": "!({0} > {1})",
    "gtu": "!({0} <= {1})",
    "geu": "!({0} < {1})",
}
TRUNCATE = "isnan({0}) ? {nan} : {0} >= INT{w}_MAX ? INT{w}_MAX : {0} <= INT{w}_MIN ? INT{w}_MIN : (int{w}_t){0}"
TEST = {"finite": "isfinite({0})", "infinite": "isinf({0})", "notanumber": "isnan({0})"}
FUNCTION = re.compile(r"^\.visible \.func .*?^[;}]$", re.MULTILINE | re.DOTALL)
PRELUDE = """#include <math.h>
#include <string.h>
#include "device.h"
#define CAST(to, from, value) ((union { from f; to t; }){ .f = (value) }).t
#define GLOBAL(a, n, line) global(t, a, n, line)
#define SHARED(a, n, line) within(t, shared, SHARED_BYTES, SHARED_SLOT, a, n, line)
#define LOCAL(a, n, line) within(t, local, LOCAL_BYTES, LOCAL_SLOT, a, n, line)
#define GENERIC(a, n, line) \\
    (SLOT(a) == SHARED_SLOT ? SHARED(a, n, line) : SLOT(a) == LOCAL_SLOT ? LOCAL(a, n, line) : GLOBAL(a, n, line))
static inline float rough(float x)
{
    return fabsf(x) < 0x1p-126f ? 0 : CAST(float, uint32_t, CAST(uint32_t, float, x) & ~1u);
}
static inline double upper_half(double x) { return CAST(double, uint64_t, CAST(uint64_t, double, x) >> 32 << 32); }
"""


def width(kind):
    return 1 if kind == "pred" else int(kind[1:])


class Translator:
    def __init__(self):
        self.name, self.line = None, 0
        self.sizes = {"param": 0, "shared": 0, "local": 0}
        self.symbols, self.registers, self.labels, self.body = {}, {}, {}, []

    def label(self, name):
        return self.labels.setdefault(name, f"L{len(self.labels)}")

    def read(self, operand, kind):
        """An operand's bits as a C value of the instruction's type."""
        if special := re.fullmatch(r"%(n?tid|n?ctaid)\.([xyz])", operand):
            return self.cast(f"t->{special[1]}[{'xyz'.index(special[2])}]", "u32", kind)
        if operand.startswith("%"):
            return self.cast(operand[1:], self.registers[operand.rstrip("0123456789")], kind)
        if operand in self.symbols:
            space, offset = self.symbols[operand]
            return f"(ADDRESS({space.upper()}_SLOT) + {offset})"
        if bits := re.fullmatch(r"0([dDfF])([0-9a-fA-F]+)", operand):
            return self.cast(f"0x{bits[2]}", "u64" if bits[1] in "dD" else "u32", kind)
        return f"(({TYPES[kind]}){int(operand, 0)}ull)"

    def write(self, register, kind, value):
        declared = self.registers[register.rstrip("0123456789")]
        return f"{register[1:]} = {self.cast(f'({TYPES[kind]})({value})', kind, declared)};"

    @staticmethod
    def cast(value, source, target):
        if (source[0] == "f" or target[0] == "f") and width(source) != width(target):
            raise ValueError(f"a {source} used as a {target}")
        return (
            f"CAST({TYPES[target]}, {TYPES[source]}, {value})"
            if (source[0] == "f") != (target[0] == "f")
            else f"(({TYPES[target]}){value})"
        )

    def pointer(self, space, operand, size):
        base, offset = re.fullmatch(r"\[([%\w]+)(?:\+(-?\d+))?\]", operand).groups("0")
        if space == "param":
            return f"(t->params + {self.symbols[base][1] + int(offset)})"
        return f"{(space or 'generic').upper()}({self.read(base, 'u64')} + {offset}, {size}, {self.line})"

    def move(self, opcode, space, count, kind, operands):
        """A load or store of one value or a vector."""
        values, address = operands if opcode == "ld" else reversed(operands)
        values = [value.strip() for value in values.strip("{}").split(",")]
        if len(values) != int(count or 1):
            raise ValueError("the vector has another length")
        moves = [
            self.write(value, kind, f"at[{k}]") if opcode == "ld" else f"at[{k}] = {self.read(value, kind)};"
            for k, value in enumerate(values)
        ]
        pointer = self.pointer(space, address, width(kind) // 8 * len(values))
        return f"{{ {TYPES[kind]} *at = (void *){pointer}; {' '.join(moves)} }}"

    def instruction(self, opcode, operands):
        stem, _, kind = opcode.replace(".ftz", "").rpartition(".")
        if opcode in ("ret", "ret.uni", "exit"):
            return "return;"
        if opcode in ("bra", "bra.uni"):
            return f"goto {self.label(operands[0])};"
        if opcode == "bar.sync" and operands == ["0"]:
            return f"t->barrier({self.line});"
        if found := re.fullmatch(r"(ld|st)(?:\.(param|global|shared|local))?(?:\.v([24]))?", stem):
            return self.move(*found.groups(), kind, operands)
        target, *sources = operands
        if stem == "mov" or re.fullmatch(r"cvta(\.to)?\.(global|shared|local)", stem):
            return self.write(target, kind, self.read(sources[0], kind))
        if stem == "selp":
            return self.write(
                target,
                kind,
                f"{self.read(sources[2], 'pred')} ? {self.read(sources[0], kind)} : {self.read(sources[1], kind)}",
            )
        if stem == "mul.wide":
            wide = f"{kind[0]}{2 * width(kind)}"
            return self.write(
                target, wide, f"({TYPES[wide]}){self.read(sources[0], kind)} * {self.read(sources[1], kind)}"
            )
        if stem in SHIFT:
            return self.write(
                target,
                kind,
                SHIFT[stem].format(self.read(sources[0], kind), self.read(sources[1], "u32"), w=width(kind)),
            )
        if re.fullmatch(r"cvt(\.rn)?\.f\d+\.\w+|cvt\.[su]\d+\.[su]\d+", opcode):
            return self.write(target, stem.rpartition(".")[2], self.read(sources[0], kind))
        if found := re.fullmatch(r"cvt\.rzi\.s(32|64)", stem):
            nan = f"INT{found[1]}_MIN" if "64" in opcode else 0
            return self.write(target, f"s{found[1]}", TRUNCATE.format(self.read(sources[0], kind), w=found[1], nan=nan))
        if found := re.fullmatch(r"shfl\.sync\.(idx|up|down|bfly)", stem):
            value, lane, clamp = (self.read(source, "u32") for source in sources[:3])
            return self.write(target, kind, f"t->shuffle({self.line}, '{found[1][0]}', {value}, {lane}, {clamp})")
        values = [self.read(source, kind) for source in sources]
        if opcode in APPROXIMATE:
            return self.write(target, kind, APPROXIMATE[opcode].format(*values))
        if stem.startswith("setp."):
            return self.write(target, "pred", COMPARE[stem[5:]].format(*values))
        if stem.startswith("testp."):
            return self.write(target, "pred", TEST[stem[6:]].format(*values))
        table = PREDICATE if kind == "pred" else FLOAT if kind[0] == "f" else INTEGER
        return self.write(target, kind, table[stem].format(*values, f="f" if kind == "f32" else ""))

    def statement(self, text):
        if text in ("", "{", "}", ")") or re.fullmatch(
            r"\.(version \S+|target sm_\d+|address_size 64|maxntid .*|minnctapersm .*|pragma .*)", text
        ):
            return
        if (found := re.fullmatch(r"\.visible \.entry (\w+)\(", text)) and not self.name:
            self.name = found[1]
        elif found := re.fullmatch(r"\.(param|shared|local)(?: \.align (\d+))? \.(\w+) (\w+)(?:\[(\d+)\])?[,;]?", text):
            space, align, kind, name, count = found.groups()
            offset = self.sizes[space] + -self.sizes[space] % int(align or width(kind) // 8)
            self.symbols[name], self.sizes[space] = (space, offset), offset + int(count or 1) * width(kind) // 8
        elif found := re.fullmatch(r"\.reg \.(\w+) %([a-z]+)<(\d+)>;", text):
            kind, prefix, count = found.groups()
            self.registers["%" + prefix] = kind
            self.body += [f"{TYPES[kind]} {prefix}{k} = {'NAN' if kind[0] == 'f' else -1};" for k in range(int(count))]
        elif found := re.fullmatch(r"(\w+):", text):
            self.body.append(f"{self.label(found[1])}:;")
        elif found := re.fullmatch(r"(?:@(!?)%(\w+) )?([a-z][\w.]*) ?(.*);", text):
            negated, guard, opcode, operands = found.groups()
            code = self.instruction(opcode, re.findall(r"\{[^}]*\}|[^, ]+", operands))
            self.body.append(f"if ({negated}{guard}) {code}" if guard else code)
        else:
            raise ValueError("unknown statement")

    def to_c(self, ptx):
        # ILGPU leaves an empty function behind each of our own intrinsics. A call to one would still be an error.
        ptx = FUNCTION.sub(lambda function: "\n" * function[0].count("\n"), ptx)
        for self.line, text in enumerate(ptx.splitlines(), 1):
            try:
                self.statement(" ".join(text.split("//")[0].split()))
            except (KeyError, ValueError, IndexError, AttributeError) as error:
                sys.exit(f"cuda stand-in: cannot translate PTX line {self.line} ({error!r}): {text.strip()}")
        return "\n".join(
            [
                PRELUDE,
                f"enum {{ SHARED_BYTES = {self.sizes['shared']}, LOCAL_BYTES = {self.sizes['local']} }};",
                "static void run(const Thread *t) {",
                "char *shared = t->shared, local[LOCAL_BYTES + 1] __attribute__((aligned(16)));",
                "memset(local, 0xFF, LOCAL_BYTES);",
                *self.body,
                "}",
                f'const Kernel kernel = {{"{self.name}", run, {self.sizes["param"]}, SHARED_BYTES}};',
            ]
        )


def main(source, library):
    ptx = Path(source).read_text()
    if folder := os.environ.get("CUDA_STANDIN_PTX"):
        # ILGPU numbers labels and parameters anew in each run.
        digest = hashlib.sha256(re.sub(r"\b(L|_\w+)_\d+", r"\1", ptx).encode()).hexdigest()[:12]
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, f"{digest}.ptx").write_text(ptx)
    code = Translator().to_c(ptx)

    # Like ptxas, gcc may fuse a product into a sum.
    fusing = (
        ["-ffp-contract=off"]
        if os.environ.get("CUDA_STANDIN_FUSE") == "0"
        else ["-ffp-contract=fast", "-fexpensive-optimizations"]
    )
    flags = ["-O1", "-march=native", "-shared", "-fPIC", "-fwrapv", "-fno-strict-aliasing", "-fno-math-errno", *fusing]
    cache = Path(os.environ.get("CUDA_STANDIN_CACHE", HERE / "cache"))
    cached = cache / (
        hashlib.sha256(repr((code, flags, (HERE / "device.h").read_text())).encode()).hexdigest()[:24] + ".so"
    )
    if not cached.exists():
        cache.mkdir(parents=True, exist_ok=True)
        fresh = cached.with_suffix(f".{os.getpid()}")
        subprocess.run(
            ["gcc", *flags, "-I", HERE, "-o", fresh, "-x", "c", "-", "-lm"], input=code, text=True, check=True
        )
        fresh.replace(cached)
    shutil.copy(cached, library)


if __name__ == "__main__":
    main(*sys.argv[1:])

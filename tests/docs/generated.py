"""The pages that are made from tables in the code. `make docs` runs this file to rewrite them."""

import re
from pathlib import Path

from cvm_core.bytecode import Op
from cvm_core.guide import language_guide

ROOT = Path(__file__).parents[2]


def _opcode_table():
    rows = (
        f"| {op.value} | `{op.name}` | {', '.join(kind.value for kind in op.operands)} | `{op.effect}` "
        f"| {op.meaning} |"
        for op in Op
    )
    return "\n".join(["| number | name | operands | effect | meaning |", "| --- " * 5 + "|", *rows])


def generated_pages():
    bytecode = ROOT / "docs/bytecode.md"
    head, _, tail = re.split(r"(?s)(?<=`make docs` -->\n)(.*)(?=<!-- end)", bytecode.read_text("utf-8"))
    notice = "<!-- Made by `make docs` from cvm_core/guide/template.md. -->\n\n"
    return {
        ROOT / "docs/language.md": notice + language_guide(),
        bytecode: f"{head}{_opcode_table()}\n{tail}",
    }


if __name__ == "__main__":
    for path, text in generated_pages().items():
        path.write_text(text, "utf-8")

"""Templates for jumps, iteration and throwing."""

from cvm_core.bytecode import Op
from cvm_core.vm.dispatch.block import Block
from cvm_core.vm.dispatch.templates.table import TEMPLATES, doing, pushing, truthy


def _step(block: Block, target: int, expression: str) -> None:
    item = block.compute(expression)
    block.jump_if(f"{item} is ABSENT", target)
    block.stack.append(item)


TEMPLATES |= {
    Op.JUMP: lambda block, target: block.write(*block.settle(), *block.go_to(target)),
    Op.JUMP_IF_TRUE: lambda block, target, item: block.jump_if(truthy(item), target),
    Op.JUMP_IF_FALSE: lambda block, target, item: block.jump_if(f"not {truthy(item)}", target),
    Op.ITERATE: pushing("iterate({})"),
    Op.ITERATE_KEYS: pushing("iterate_keys({})"),
    Op.NEXT: lambda block, target, iterator: _step(block, target, f"advance({iterator})"),
    Op.NEXT_KEY: lambda block, target, keys, owner: _step(block, target, f"next_key({keys}, {owner})"),
    Op.THROW: doing("raise Thrown({})"),
    Op.RETHROW: doing("raise Thrown({}, {})"),
}

"""A look inside the saved machine, for the inspector page and the command line."""

from cvm_core.text import from_units
from cvm_core.vm import Machine
from cvm_server.engine.context import Context
from cvm_server.engine.execution import Execution
from cvm_server.engine.models import Frame, Inspection, State, Stats
from cvm_server.engine.status import make_status
from cvm_server.engine.turns import make_turn
from cvm_server.store import Head


def make_inspection(context: Context, execution: Execution, reply_chars: int) -> Inspection:
    journal, now = execution.refresh(), context.clock()
    head, ledger = journal.head, journal.ledger
    machine, program = execution.machine(), context.programs.get(head.program_hash)
    step = ledger.open_pause.choose(None, now) if head.state == State.WAITING else None
    return Inspection(
        status=make_status(journal, read_variables(machine), None, reply_chars),
        turn=make_turn(journal, step, now, reply_chars),
        revision=revision_token(head),
        timeline=f"{ledger.nonce:08x}",
        asked=ledger.asked,
        source=from_units(program.source),
        language=program.language,
        stack=[
            Frame(function=from_units(at.function), line=at.line, column=at.column) for at in machine.stack()
        ],
        stats=Stats.model_validate(machine.stats, from_attributes=True),
    )


def read_variables(machine: Machine) -> dict[str, str]:
    return {from_units(name): from_units(preview) for name, preview in machine.variables().items()}


def revision_token(head: Head) -> str:
    return f"{head.uid}-{head.revision}"

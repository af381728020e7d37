"""The virtual machine. A running program is plain data: frames, and the values that they reach."""

from cvm_core.vm.machine import Machine
from cvm_core.vm.outcomes import Failed, Finished, Outcome, Paused, Preempted

__all__ = ["Failed", "Finished", "Machine", "Outcome", "Paused", "Preempted"]

"""Values and the operations on them: what both the builtins and the VM stand on."""

"""CVM's performance targets, measured. docs/performance.md gives the method and the present figures."""

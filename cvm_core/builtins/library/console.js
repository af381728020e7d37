// The console of a program that opens groups. The indentation lives in a closure, so it is stored.

function $groupingConsole() {
  let indent = "";
  const methods = {
    group(...label) {
      if (label.length > 0) $printIndented(indent, "log", ...label);
      indent += "  ";
    },
    groupEnd() {
      indent = indent.slice(2);
    },
  };
  methods.groupCollapsed = methods.group;
  for (const name of $consoleMethods()) methods[name] = (...values) => $printIndented(indent, name, ...values);
  return methods;
}

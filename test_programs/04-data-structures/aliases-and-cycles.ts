function main() {
  const parent = { name: "root", children: [] };
  const child = { parent };
  parent.children.push(child, child);
  const lookup = new Map([[child, parent]]);
  const copy = structuredClone(parent);
  child.parent.children[1].name = CC("Name the child");
  copy.children[0].name = CC("Name the copy");
  console.log(parent.children[0].name, copy.children[1].name, lookup.get(child) === parent);
  return [child.parent === parent, copy.children[0].parent === copy, copy === parent];
}
// prompt: Name the child
// answer: leaf
// prompt: Name the copy
// answer: twin
// expect: leaf twin true
// result: [true, true, false]

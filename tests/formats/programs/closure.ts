function makeTally() {
  let total = 0;
  return { ask: (name) => (total += Number(CC(`Score ${name}`))), read: () => total };
}

function main() {
  const tally = makeTally();
  for (const name of ["a", "b", "c"]) console.log(tally.ask(name));
  return tally.read();
}
// answer: 1
// answer: 20
// answer: 300
// expect: 1
// expect: 21
// expect: 321
// result: 321

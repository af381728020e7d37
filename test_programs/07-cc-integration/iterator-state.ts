function main() {
  const entries = ["a", "b", "c"].entries();
  const alias = entries;
  console.log(entries.next().value, CC("After one"));
  console.log(alias.next().value, CC("After two"));
  console.log([...entries], alias.next().done);

  for (const [digits] of "1 22".matchAll(/\d+/g)) console.log(digits, CC(`Match ${digits}`));

  const pending = new Set(["x", "y", "z"]);
  for (const item of pending) {
    pending.delete(item);
    if (item === "x") {
      pending.delete("y");
      pending.add("late");
    }
    console.log(item, CC(`Visit ${item}`));
  }
}
// prompt: After one
// answer: ok
// prompt: After two
// answer: ok
// prompt: Match 1
// answer: ok
// prompt: Match 22
// answer: ok
// prompt: Visit x
// answer: ok
// prompt: Visit z
// answer: ok
// prompt: Visit late
// answer: ok
// expect: [0, "a"] ok
// expect: [1, "b"] ok
// expect: [[2, "c"]] true
// expect: 1 ok
// expect: 22 ok
// expect: x ok
// expect: z ok
// expect: late ok

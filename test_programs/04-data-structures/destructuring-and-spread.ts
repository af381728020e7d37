function main() {
  const { id, tags: [first, ...others], owner = CC("Owner?"), ...rest } = { id: 1, tags: ["a", "b", "c"], x: 1, y: 2 };
  console.log(id, first, others, owner, rest);
  let [left, , right = "default"] = ["l", "skipped"];
  [left, right] = [right, left];
  console.log(left, right, Math.max(...[1, 5], 3));
  return { ...rest, y: [...others, CC("Middle?"), ..."hi"], ...null };
}
// prompt: Owner?
// answer: Ada
// prompt: Middle?
// answer: m
// expect: 1 a ["b", "c"] Ada {"x": 1, "y": 2}
// expect: default l 5
// result: {"x": 1, "y": ["b", "c", "m", "h", "i"]}

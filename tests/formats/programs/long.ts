// Long enough for a second checkpoint and, on MongoDB, for several pages.
function main() {
  const kept = [];
  for (let i = 0; i < 40; i++) kept.push(CC(`Item ${i}`).repeat(2000));
  return kept.join("").length;
}
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// answer: x
// result: 80000

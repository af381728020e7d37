function descend(depth) {
  if (depth === 5000) return Number(CC("At the bottom"));
  const below = descend(depth + 1);
  return below + (depth === 2500 ? Number(CC("Halfway up")) : depth);
}

function main() {
  return descend(0);
}
// prompt: At the bottom
// answer: 7
// prompt: Halfway up
// answer: 100
// result: 12495107

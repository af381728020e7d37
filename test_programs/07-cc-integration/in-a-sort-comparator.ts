// Each item is rated once, so the number of tasks does not depend on the order of comparisons.
function main() {
  const ratings = new Map();
  const rate = (item) => {
    if (!ratings.has(item)) ratings.set(item, item.length * Number(CC("Weight?")));
    return ratings.get(item);
  };
  const items = ["ccc", "a", "dddd", "bb", "e"];
  const sorted = items.sort((left, right) => rate(left) - rate(right));
  return [sorted, sorted === items];
}
// prompt: Weight?
// answer: -1
// prompt: Weight?
// answer: -1
// prompt: Weight?
// answer: -1
// prompt: Weight?
// answer: -1
// prompt: Weight?
// answer: -1
// result: [["dddd", "ccc", "bb", "a", "e"], true]

function main() {
  const queue = ["a", "b"];
  for (const item of queue) {
    queue[1] = CC("Replace the second");
    queue.push("late");
    console.log(item);
  }
  foreach (item in queue) {
    if (item === "late") break;
    print(item);
  }
  return queue;
}
// answer: B
// answer: BB
// expect: a
// expect: B
// expect: a
// expect: BB
// result: ["a", "BB", "late", "late"]

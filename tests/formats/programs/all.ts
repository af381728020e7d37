function main() {
  return CC.all(["One?", "Two?", "Three?"], { schema: { type: "integer" } });
}
// answer: 1
// answer: 2
// answer: 3
// result: [1, 2, 3]

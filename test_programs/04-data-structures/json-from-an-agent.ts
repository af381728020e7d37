function main() {
  console.log(JSON.parse(CC("Fenced"))); // expect: {"a": 1}
  console.log(JSON.parse(CC("Marked"))); // expect: [1]
  console.log(JSON.parse(CC("Prose"))); // expect: null
  const parsed = { already: true };
  console.log(JSON.parse(parsed) === parsed); // expect: true
}
// answer: "```json\n{\"a\": 1}\n```"
// answer: "\ufeff[1]"
// answer: Sorry, I cannot.

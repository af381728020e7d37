const atTopLevel = CC("Before main");

function main() {
  const answers = [atTopLevel];
  for (let i = 0; i < 5; i++) answers.push(CC("The same prompt"));
  return answers;
}
// prompt: Before main
// answer: 1.10
// prompt: The same prompt
// answer: {"a":1}
// prompt: The same prompt
// answer: null
// prompt: The same prompt
// answer: ""
// prompt: The same prompt
// answer: "  padded\r\n"
// prompt: The same prompt
// answer: $& ${x} \n
// result: ["1.10", "{\"a\":1}", "null", "", "  padded\r\n", "$& ${x} \\n"]

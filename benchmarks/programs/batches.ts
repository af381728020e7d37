// Opens `input.width` tasks at a time.
function main(input) {
  const answers = [];
  while (true) {
    const prompts = Array.from({ length: input.width }, (_, i) => `Review item ${answers.length + i + 1}`);
    for (const answer of CC.all(prompts)) {
      if (answer === "stop") return [summarise(answers)];
      answers.push(answer);
    }
  }
}

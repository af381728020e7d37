// Keeps each answer in a list.
function main() {
  const answers = [];
  while (true) {
    const answer = CC(`Review item ${answers.length + 1}`);
    if (answer === "stop") return [summarise(answers)];
    answers.push(answer);
  }
}

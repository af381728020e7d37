
function summarise(answers) {
  const gap = Math.floor(answers.length / 20) + 1;
  const sample = [];
  for (let i = 0; i < answers.length; i += gap) sample.push(answers[i]);
  return { count: answers.length, sample };
}

const RULES = [
  ["ten characters", (text) => text.length >= 10],
  ["a digit", (text) => /\d/.test(text)],
  ["a capital", (text) => text !== text.toLowerCase()],
];

function main() {
  let prompt = "Suggest a password";
  for (let attempt = 1; attempt <= 3; attempt++) {
    const password = CC(prompt);
    const lacking = RULES.filter(([, holds]) => !holds(password)).map(([name]) => name);
    if (lacking.length === 0) return { attempt, masked: password[0].padEnd(password.length, "*") };
    prompt = `It needs ${lacking.join(" and ")}. Try again`;
  }
}
// prompt: Suggest a password
// answer: tulip
// prompt: It needs ten characters and a digit and a capital. Try again
// answer: tulip-garden
// prompt: It needs a digit and a capital. Try again
// answer: Tulip-garden-7
// result: {"attempt": 3, "masked": "T*************"}

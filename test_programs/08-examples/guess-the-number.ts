function main() {
  let low = 1;
  let high = 100;
  while (low <= high) {
    const guess = (low + high) >> 1;
    const reply = CC("Is it " + guess + "?");
    if (reply === "yes") return guess;
    if (reply === "higher") low = guess + 1;
    else high = guess - 1;
  }
  return "you cheated";
}
// prompt: Is it 50?
// answer: lower
// prompt: Is it 25?
// answer: higher
// prompt: Is it 37?
// answer: higher
// prompt: Is it 43?
// answer: yes
// result: 43

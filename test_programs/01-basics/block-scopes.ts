const level = "top";

function main() {
  const seen = [level];
  {
    const level = "block";
    if (true) {
      const level = "inner";
      seen.push(level + CC("Pause in the innermost block"));
    }
    seen.push(level);
  }
  seen.push(level);
  return seen;
}
// prompt: Pause in the innermost block
// answer: !
// result: ["top", "inner!", "block", "top"]

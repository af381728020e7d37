function main() {
  for (const score of [95, 85, 20]) {
    console.log("grade " + (score >= 90 ? "A" : score >= 80 ? "B" : "C"));
  }
  let steps = 0;
  const last = (steps++, steps++, steps);
  return CC("Go on?") === "yes" ? CC("With what?") + last : CC("Never asked");
}
// prompt: Go on?
// answer: yes
// prompt: With what?
// answer: step
// expect: grade A
// expect: grade B
// expect: grade C
// result: "step2"

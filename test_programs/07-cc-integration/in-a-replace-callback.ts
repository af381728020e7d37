function main() {
  const field = /\{(\w+)\}/g;
  const fill = (text) => text.replace(field, (_, name, offset) => fill(CC(`${name} at ${offset}`)));
  console.log(fill("Dear {who}, see {place}."));
  return "a-b-c".replaceAll("-", () => CC("Separator?"));
}
// prompt: who at 5
// answer: {title} Lee
// prompt: title at 0
// answer: Dr
// prompt: place at 16
// answer: $1
// prompt: Separator?
// answer: +
// prompt: Separator?
// answer: /
// expect: Dear Dr Lee, see $1.
// result: "a+b/c"

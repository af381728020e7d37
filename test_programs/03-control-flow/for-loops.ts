function main() {
  for (let i = 6, sum = 0; i > 0; i -= 2) {
    sum += i;
    console.log(i, sum);
  }
  for (const key in { host: 1, port: 2 }) console.log(key, CC("Value of " + key));
  for (const key in {}) console.log("not reached");
  for (const letter of "a🎉") console.log(letter, letter.length);
  for (;;) return "left";
}
// prompt: Value of host
// answer: localhost
// prompt: Value of port
// answer: 80
// expect: 6 6
// expect: 4 10
// expect: 2 12
// expect: host localhost
// expect: port 80
// expect: a 1
// expect: 🎉 2
// result: "left"

function main() {
  const word = /\w+/g;
  const alias = word;
  let match;
  while ((match = word.exec("one two"))) {
    CC(`Found ${match[0]}`);
    console.log(match.index, match.input, alias.lastIndex);
  }
  const digit = /(?<digit>\d)/y;
  digit.lastIndex = 1;
  CC("After setting lastIndex");
  console.log(digit.test("a12"));
  CC("After test");
  const second = digit.exec("a12");
  CC("After exec");
  return [second.groups.digit, digit.lastIndex, word.lastIndex];
}
// prompt: Found one
// answer: ok
// prompt: Found two
// answer: ok
// prompt: After setting lastIndex
// answer: ok
// prompt: After test
// answer: ok
// prompt: After exec
// answer: ok
// expect: 0 one two 3
// expect: 4 one two 7
// expect: true
// result: ["2", 3, 0]

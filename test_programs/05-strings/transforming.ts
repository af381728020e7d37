function main() {
  const text = CC("Some padded text");
  console.log([text.trim(), text.trimStart(), text.trimEnd()]);
  console.log(text.trim().toUpperCase(), text.trim().toLowerCase());
  console.log("a-b-c".replace("-", "+"), "a-b-c".replaceAll("-", "+"), "abc".replace("x", "y"));
  console.log(["ab".repeat(3), "ab".repeat(0), "7".padStart(3, "0"), "x".padEnd(6, "ab"), "long".padStart(2)]);
  return ["pear", "Fig", "apple", "éclair"].sort((a, b) => a.localeCompare(b));
}
// prompt: Some padded text
// answer: "\t Straße One \r\n"
// expect: ["Straße One", "Straße One \r\n", "\t Straße One"]
// expect: STRASSE ONE straße one
// expect: a+b-c a+b+c abc
// expect: ["ababab", "", "007", "xababa", "long"]
// result: ["apple", "éclair", "Fig", "pear"]

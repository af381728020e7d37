function main() {
  const text = CC("Say Đà 日本 🎉");
  const [high, low] = [text.at(-2), text.at(-1)];
  const withNul = "a\u0000b";
  CC("Hold half an emoji");
  console.log(text.length, [...text].length, high.charCodeAt(0), (high + low).codePointAt(0));
  return [high + low, withNul, "e\u0301".normalize().length];
}
// prompt: Say Đà 日本 🎉
// answer: Đà 日本 🎉
// prompt: Hold half an emoji
// answer: ok
// expect: 8 7 55356 127881
// result: ["🎉", "a\u0000b", 1]

function main() {
  fs.writeFile("日本 🎉.txt", CC("Some text"));
  fs.writeFile("ends.txt", "a\r\nb\nc");
  fs.writeFile("marked.txt", "\ufeffafter the mark");
  fs.writeFile("binary.bin", "\u0000\u0001\u0002\u0000\u0000");
  return ["日本 🎉.txt", "ends.txt", "marked.txt", "binary.bin"].map((path) => fs.readFile(path));
}
// answer: Đà 🎉
// file: ends.txt "a\r\nb\nc"
// result: ["Đà 🎉", "a\r\nb\nc", "after the mark", null]

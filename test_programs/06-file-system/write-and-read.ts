function main() {
  console.log(fs.exists("note.txt"), fs.writeFile("note.txt", "first"), fs.exists("note.txt")); // expect: false true true
  console.log(fs.readFile("./note.txt")); // expect: first
  fs.writeFile("note.txt", "2nd");
  fs.writeFile("deep/er/empty.txt", "");
  return [fs.readFile("note.txt"), fs.readFile("deep/er/empty.txt"), fs.exists("deep/er")];
}
// file: note.txt 2nd
// result: ["2nd", "", true]

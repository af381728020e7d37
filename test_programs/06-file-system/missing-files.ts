function main() {
  fs.writeFile("folder/file.txt", "text");
  console.log(fs.readFile("missing.txt"), fs.readFile("folder")); // expect: null null
  console.log(fs.listFiles("missing"), getFiles("missing", true)); // expect: [] []
  console.log(fs.writeFile("folder", "x"), fs.writeFile("folder/file.txt/below", "x")); // expect: false false
}
// file: folder/file.txt text

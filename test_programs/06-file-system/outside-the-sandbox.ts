function main() {
  console.log(fs.writeFile("../escaped.txt", "x")); // expect: false
  console.log(fs.readFile("../escaped.txt")); // expect: null
  console.log(fs.listFiles(".."), getFiles("..", false), fs.exists("..")); // expect: [] [] false
}

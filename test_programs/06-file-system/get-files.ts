function main() {
  for (const name of ["b.md", "a.txt", "sub/c.md"]) fs.writeFile(`docs/${name}`, name.toUpperCase());
  console.log(getFiles("docs", false)); // expect: ["docs/a.txt", "docs/b.md"]
  foreach (path in getFiles("docs", true, "*.md")) {
    print(path, fs.readFile(path));
  }
}
// expect: docs/b.md B.MD
// expect: docs/sub/c.md SUB/C.MD

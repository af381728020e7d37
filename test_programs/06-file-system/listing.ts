function main() {
  for (const path of ["b.txt", "sub/c.txt", "a.txt"]) fs.writeFile(path, "");
  console.log(fs.listFiles()); // expect: ["$SANDBOX/a.txt", "$SANDBOX/b.txt", "$SANDBOX/sub"]
  console.log(fs.listFiles("sub")); // expect: ["$SANDBOX/sub/c.txt"]
  return fs.listFiles(".", { recursive: true });
}
// result: ["$SANDBOX/a.txt", "$SANDBOX/b.txt", "$SANDBOX/sub", "$SANDBOX/sub/c.txt"]

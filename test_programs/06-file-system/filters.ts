function names(options) {
  return fs.listFiles("src", options).map((path) => path.split("/").pop());
}

function main() {
  for (const path of ["app.ts", "notes.md", "lib/test-io.ts", "lib/old/legacy.ts"]) fs.writeFile(`src/${path}`, "");
  console.log(names({ filter: "*.ts" })); // expect: ["app.ts"]
  console.log(names({ recursive: true, filter: "*.ts" })); // expect: ["app.ts", "legacy.ts", "test-io.ts"]
  console.log(names({ recursive: true, filter: "test-*" })); // expect: ["test-io.ts"]
  console.log(names({ recursive: true, filter: "lib/*.ts" })); // expect: ["test-io.ts"]
  console.log(names({ recursive: true, filter: "**/*.md" })); // expect: ["notes.md"]
}

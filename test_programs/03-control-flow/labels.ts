function main() {
  rows: for (const row of ["a", "b", "c"]) {
    for (const column of [1, 2]) {
      switch (CC(`At ${row}${column}`)) {
        case "next row":
          continue rows;
        case "stop":
          break rows;
      }
      console.log(row + column);
    }
  }
  block: {
    if (true) break block;
    console.log("not reached");
  }
}
// prompt: At a1
// answer: go
// prompt: At a2
// answer: next row
// prompt: At b1
// answer: go
// prompt: At b2
// answer: stop
// expect: a1
// expect: b1
